import duckdb from "@duckdb/node-bindings";

/** `by-hand.js DATABASE SQL`: the least that Node can do to run a statement. */
async function main([path, sql = ""]: readonly string[]): Promise<void> {
  const database = await duckdb.open(path);
  const connection = await duckdb.connect(database);
  await duckdb.query(connection, sql);
  duckdb.disconnect_sync(connection);
  duckdb.close_sync(database);
}

void main(process.argv.slice(2));

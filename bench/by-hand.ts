import duckdb from "@duckdb/node-bindings";

/** `by-hand.js DATABASE SQL`: runs one statement from Node with as little overhead as possible. */
async function main([path, sql = ""]: readonly string[]): Promise<void> {
  const database = await duckdb.open(path);
  const connection = await duckdb.connect(database);
  await duckdb.query(connection, sql);
  duckdb.disconnect_sync(connection);
  duckdb.close_sync(database);
}

void main(process.argv.slice(2));

import type { Connection, OpenOptions } from "./connection";
import { interruptibly } from "./interruption";
import type { Warehouse } from "./warehouse";

/** Connects to a stack's SQL engine. The caller must `close` it. Only the chosen engine's code is loaded. */
export function openWarehouse(connection: Connection, options: OpenOptions = {}): Promise<Warehouse> {
  return interruptibly(options.signal, async () => {
    switch (connection.engine) {
      case "duckdb":
        return (await import("./duckdb/duckdb-warehouse.js")).openDuckDb(connection, options);
      case "spark":
        return (await import("./spark/spark-warehouse.js")).openSpark(connection, options);
      case "databricks":
        return (await import("./databricks/databricks-warehouse.js")).openDatabricks(connection, options);
    }
  });
}

export async function withWarehouse<T>(
  connection: Connection,
  options: OpenOptions,
  use: (warehouse: Warehouse) => Promise<T>,
): Promise<T> {
  const warehouse = await openWarehouse(connection, options);
  try {
    return await use(warehouse);
  } finally {
    await warehouse.close();
  }
}

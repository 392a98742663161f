import type { Stack } from "../project/stack";
import type { Credentials } from "./databricks/credentials";
import { interruptibly } from "./interruption";
import type { Warehouse } from "./warehouse";

export type Connection = Pick<Stack, "engine" | "catalog" | "path" | "workspace">;

export interface OpenOptions {
  /** Told of each long wait: for another process, for a warehouse that is starting, or for Spark to be installed. */
  readonly onWait?: (message: string) => void;
  /** For looking only: a DuckDB file that does not exist yet is seen as empty, and is not created. */
  readonly readOnly?: boolean;
  /** Gives up on opening. To cancel statements, see `Warehouse.until`. */
  readonly signal?: AbortSignal;
  /** For the `databricks` engine. Default: those of the `DATABRICKS_*` variables, or of a profile. */
  readonly credentials?: Credentials;
}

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

import { UsageError } from "../project/errors";
import type { Stack } from "../project/stack";
import type { Warehouse } from "./warehouse";

export type Connection = Pick<Stack, "engine" | "catalog" | "path">;

export interface OpenOptions {
  /** Told once if the warehouse is busy and opening has to wait. */
  readonly onWait?: (message: string) => void;
  /** For looking only: a local database that does not exist yet is seen as empty, and is not created. */
  readonly readOnly?: boolean;
}

/** Connects to a stack's SQL engine. The caller must `close` it. Only the chosen engine's code is loaded. */
export async function openWarehouse(connection: Connection, options: OpenOptions = {}): Promise<Warehouse> {
  if (connection.engine !== "duckdb") {
    throw new UsageError(`The ${connection.engine} engine is not available yet. Use the duckdb engine.`);
  }
  const { openDuckDb } = await import("./duckdb/duckdb-warehouse.js");
  return openDuckDb(connection, options);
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

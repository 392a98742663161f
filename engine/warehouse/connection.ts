import type { Stack } from "../model/stack";
import type { Credentials } from "./databricks/credentials";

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

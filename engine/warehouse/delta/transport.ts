import type { Result } from "../warehouse";

/** A local file that has been made readable by statements. */
export interface StagedFile {
  /** What to write after FROM. */
  readonly relation: string;
  drop(): Promise<void>;
}

/** How statements reach Delta. This is all that differs between Spark and a SQL warehouse. */
export interface Transport {
  /**
   * Runs one statement. Of its values, only text, booleans, counts, and arrays and maps of those can be trusted.
   * An abort asks the server to stop; the promise still reports the statement's actual outcome.
   * @throws ServerError if the server failed the statement, and SqlError if the server did not respond.
   */
  run(sql: string, signal?: AbortSignal): Promise<Result>;
  /** Makes a local Parquet file readable by statements. */
  offer(path: string, signal?: AbortSignal): Promise<StagedFile>;
  close(): Promise<void>;
}

/** The server's raw error, which may quote data. `Statements` must sanitise it before it goes any further. */
export class ServerError extends Error {
  constructor(
    message: string,
    readonly sqlState: string | undefined,
  ) {
    super(message);
  }
}

/** A column as the server describes it. */
export interface ColumnDescription {
  readonly name: string;
  readonly typeName: string;
  readonly comment?: string;
}

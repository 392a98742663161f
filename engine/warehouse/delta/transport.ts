import type { Result } from "../warehouse";

/** A local file, where statements can read it. */
export interface Offered {
  /** What to write after FROM. */
  readonly relation: string;
  drop(): Promise<void>;
}

/** How statements reach Delta. This is all that differs between Spark and a SQL warehouse. */
export interface Transport {
  /**
   * Runs one statement. Of its values, only text, booleans, counts, and arrays and maps of those can be trusted.
   * An abort asks the server to stop; the promise still settles by what the statement did.
   * @throws ServerError if the server failed the statement, and SqlError if there is no word from it.
   */
  run(sql: string, signal?: AbortSignal): Promise<Result>;
  /** Makes a local Parquet file readable by statements. */
  offer(path: string, signal?: AbortSignal): Promise<Offered>;
  close(): Promise<void>;
}

/** A failure in the server's own words, which may quote data. It must not get past `Statements`. */
export class ServerError extends Error {
  constructor(
    message: string,
    readonly sqlState: string | undefined,
  ) {
    super(message);
  }
}

/** A column as the server describes it. */
export interface Described {
  readonly name: string;
  readonly typeName: string;
  readonly comment?: string;
}

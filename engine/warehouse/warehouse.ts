import type { Query } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import type { TableName } from "../sql/table-name";
import type { TableChange, TableShape } from "../sql/table-shape";

/**
 * A value, exact and ready for JSON. Timestamps, dates, decimals, integers beyond 2^53, NaN and the infinities are
 * strings; binary is base64.
 */
export type Cell = null | boolean | number | string | Cell[] | { [key: string]: Cell };

export interface Result {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export interface Pinned {
  /** What to write after FROM. */
  readonly relation: string;
  /** Differs whenever the rows do, where the engine keeps versions. */
  readonly version?: string;
}

/** Rows held still, so that several statements of one attempt at a table see the same ones. */
export interface Scratch {
  /** Makes what killed runs have left this one's to drop, as `stage` does. For a run that writes without staging. */
  takeOver?(): Promise<void>;
  /** Returns what to write after FROM. */
  stage(query: string): Promise<string>;
  /** Drops them, and tells whether another run had already. An attempt that has `finished` tidies up after killed ones. */
  release(finished: boolean): Promise<"intact" | "lost">;
}

/** Names under which tables can be made for a while, in place of real ones. */
export interface ShadowTables {
  /** By the names of those that they stand for. */
  readonly names: ReadonlyMap<string, TableName>;
  /** Drops them. */
  release(): Promise<void>;
}

/**
 * One SQL engine. Each statement is atomic by itself, and nothing spans two. Statements may run concurrently.
 * Failures are `SqlError`s that hold no data value, and `ConflictError`s where another writer got there first.
 */
export interface Warehouse {
  readonly dialect: Dialect;
  /** Whether the data is on this machine, where a run provisions its own tables. */
  readonly local: boolean;
  /** Whether nobody else can write while this is open. */
  readonly exclusive: boolean;

  /** The same connection, but the signal cancels its statements, and after that none starts. */
  until(signal: AbortSignal): Warehouse;

  /** Runs a statement written with `dialect`. */
  execute(sql: string): Promise<Result>;
  /** Runs one statement of a user's Spark SQL. Only a query has a result. */
  executeSparkSql(sql: string): Promise<Result | undefined>;
  /**
   * Turns a user's Spark SQL query into `dialect`, without running it. It may read the `views` by their lower-case
   * names, which the caller then defines as CTEs before it.
   */
  prepareSparkSql(sql: string, views: Readonly<Record<string, Query>>): Promise<Query>;
  /**
   * So that every statement of a run sees the same rows of a table that others write. Nothing if it has no versions
   * to read.
   */
  pin(table: TableName): Promise<Pinned | undefined>;
  /** An engine that needs tables for the rows puts them in the schema of `target`. */
  scratch(target: TableName, isRetry: boolean): Scratch;
  standIns(tables: readonly TableName[]): Promise<ShadowTables>;

  /** Nothing if there is no such table. */
  describe(table: TableName): Promise<TableShape | undefined>;
  /** The columns whose masks this identity is not known to be exempt from. */
  hiddenColumns(table: TableName): Promise<string[]>;
  /** Creates the table, and its schema if need be. Fails if the table exists. */
  createTable(table: TableName, shape: TableShape): Promise<void>;
  createSchemaOf(table: TableName): Promise<void>;
  alterTable(table: TableName, changes: readonly TableChange[]): Promise<void>;
  dropTable(table: TableName): Promise<void>;
  /** Makes a copy for a short while, which may share the table's files. */
  cloneTable(from: TableName, to: TableName): Promise<void>;
  /** Copies columns, masks and rows. If `to` exists, it is replaced at once. Default: the `properties` of `from`. */
  copyTable(from: TableName, to: TableName, properties?: TableShape["properties"]): Promise<void>;
  /** Tidies a table's storage, and changes no row. Returns the commands that it took. */
  compact(table: TableName): Promise<string[]>;

  /** Appends a local Parquet file, whose columns the table has under the same names and types. */
  appendParquet(table: TableName, path: string): Promise<void>;
  /** Creates the table, and its schema if need be, with the rows of a local Parquet file. Fails if the table exists. */
  createWithParquet(table: TableName, shape: TableShape, path: string): Promise<void>;
  /** Makes the table anew with the rows of a local Parquet file. If that fails, the old table stays. */
  replaceWithParquet(table: TableName, shape: TableShape, path: string): Promise<void>;

  close(): Promise<void>;
}

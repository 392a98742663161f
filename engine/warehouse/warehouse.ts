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
  /** @internal The number of that version. */
  readonly commit?: number;
  /** @internal From the table's change data feed. Undefined if it keeps none, or if that commit is too far back. */
  changesSince?(commit: number): Promise<ChangeFeed | undefined>;
}

export interface ChangeFeed {
  /** The `version` that the changes come after. */
  readonly after: string;
  /** What to write after FROM for every row that was inserted, deleted or updated, as it was before and after. */
  readonly relation: string;
}

/** Staged rows, so that all statements of one attempt at a table see the same ones. */
export interface Scratch {
  /** Takes on removing what killed runs have left, as `stage` does. For a run that writes without staging. */
  takeOver?(): Promise<void>;
  /** Where rows are staged, in words that can follow "in". */
  place(): Promise<string>;
  /** Returns what to write after FROM. */
  stage(query: string): Promise<string>;
  /**
   * Removes them. `lost` means that they were gone already. An attempt that has `finished` also removes what killed
   * runs left.
   */
  release(finished: boolean): Promise<"intact" | "lost">;
}

export interface ScratchOptions {
  /** The table that the rows are for. */
  readonly target: TableName;
  readonly isRetry: boolean;
  readonly warn: (message: string) => void;
}

/** Tables that `plan` and `rebuild` write instead of the real ones. At first none of them exists. */
export interface ShadowTables {
  /** By the names of the real tables. */
  readonly names: ReadonlyMap<string, TableName>;
  /** Removes their rows. */
  release(): Promise<void>;
}

/** An object of Unity Catalog that has an owner. */
export interface Securable {
  readonly kind: "schema" | "table" | "function";
  readonly path: readonly string[];
}

export interface Owners {
  /** Whether this identity is in the account group. */
  isMemberOf(group: string): Promise<boolean>;
  /** Of the table, its mask functions, its schema and its staging schema, those that exist and have another owner. */
  notOwnedBy(group: string, table: TableName): Promise<Securable[]>;
  give(securable: Securable, group: string): Promise<void>;
}

/**
 * A connection to one SQL engine, from `openWarehouse`. Pass it to `applyProject`, `planProject` or `runProject`.
 * Failures are `SqlError`s, which hold no data value, and `ConflictError`s where another writer committed first.
 */
export interface Warehouse extends WarehouseInternals {
  /** The same connection, but the signal cancels its statements, and after that none starts. */
  until(signal: AbortSignal): Warehouse;
  /** Runs one Spark SQL statement. Only a query has a result. */
  executeSparkSql(sql: string): Promise<Result | undefined>;
  close(): Promise<void>;
}

/**
 * What the engine needs of a SQL engine. Each statement is atomic by itself, and no transaction spans two. Statements
 * may run concurrently.
 * @internal
 */
interface WarehouseInternals {
  /** @internal */
  readonly dialect: Dialect;
  /** @internal Whether the data is on this machine, where a run provisions its own tables. */
  readonly local: boolean;
  /** @internal Whether nobody else can write while this is open. */
  readonly exclusive: boolean;
  /** @internal Of an exclusive warehouse: the same object in every wrapper of the connection, such as `until` gives. */
  readonly database?: object;
  /** @internal Where the catalog may have owners. */
  readonly owners?: Owners;

  /** @internal Runs a statement written with `dialect`. */
  execute(sql: string): Promise<Result>;
  /**
   * Turns a user's Spark SQL query into `dialect`, without running it. It may read the `views` by their lower-case
   * names, which the caller then defines as CTEs before it.
   * @internal
   */
  prepareSparkSql(sql: string, views: Readonly<Record<string, Query>>): Promise<Query>;
  /**
   * Fixes the version of a table that others write, so that every statement of a run sees the same rows. Undefined
   * if it has no versions.
   * @internal
   */
  pin(table: TableName): Promise<Pinned | undefined>;
  /** @internal */
  scratch(target: TableName, isRetry: boolean, warn?: ScratchOptions["warn"]): Scratch;
  /** @internal Shadow tables for these, under the method's released name. */
  standIns(tables: readonly TableName[], warn?: ScratchOptions["warn"]): Promise<ShadowTables>;
  /**
   * @internal Deletes the files of rows that were staged for the schema of this table, where the engine keeps any.
   * Returns the tables that it left alone, because a run may still be using them.
   */
  vacuumStaging?(beside: TableName): Promise<TableName[]>;

  /** @internal Undefined if there is no such table. */
  describe(table: TableName): Promise<TableShape | undefined>;
  /** @internal True if the table's log shows that it has rows, which saves reading it. False proves nothing. */
  isKnownToHaveRows?(table: TableName): Promise<boolean>;
  /** @internal The columns whose masks this identity is not known to be exempt from. */
  hiddenColumns(table: TableName): Promise<string[]>;
  /** @internal Creates the table, and its schema if need be. Fails if the table exists. */
  createTable(table: TableName, shape: TableShape): Promise<void>;
  /** @internal */
  createSchemaOf(table: TableName): Promise<void>;
  /** @internal */
  alterTable(table: TableName, changes: readonly TableChange[]): Promise<void>;
  /** @internal */
  dropTable(table: TableName): Promise<void>;
  /** @internal Makes a copy for a short while, which may share the table's files. */
  cloneTable(from: TableName, to: TableName): Promise<void>;
  /**
   * @internal Copies columns, masks and rows. If `to` exists, it is replaced at once. Default: the `properties` of
   * `from`.
   */
  copyTable(from: TableName, to: TableName, properties?: TableShape["properties"]): Promise<void>;
  /** @internal Compacts a table's storage, and changes no row. Returns the commands that it ran. */
  compact(table: TableName): Promise<string[]>;

  /**
   * @internal Rewrites these tables' storage without the rows that were deleted. Returns those whose old files stay for
   * a time, with that time.
   */
  purge(tables: readonly TableName[]): Promise<{ table: TableName; retention: string }[]>;

  /** @internal Appends a local Parquet file, whose columns the table has under the same names and types. */
  appendParquet(table: TableName, path: string): Promise<void>;
  /**
   * @internal Creates the table, and its schema if need be, with the rows of a local Parquet file. Fails if the table
   * exists.
   */
  createWithParquet(table: TableName, shape: TableShape, path: string): Promise<void>;
  /**
   * @internal Replaces the table with one that has the rows of a local Parquet file. If that fails, the old table
   * stays.
   */
  replaceWithParquet(table: TableName, shape: TableShape, path: string): Promise<void>;
}

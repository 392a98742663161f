import type { Problem } from "../base/errors";
import type { TableName } from "../sql/table-name";
import type { Settings } from "./settings";
import type { Stack } from "./stack";
import type { Table } from "./table";
import type { Pipeline, UnifiedTable } from "./unified-table";

/** A validated project. It is plain data, so it survives JSON, and running it reads no file. */
export interface Project {
  readonly stack: Stack;
  readonly settings: Settings;
  /** The Silver tables. */
  readonly tables: readonly Table[];
  readonly pipelines: readonly Pipeline[];
  /** The targets of all pipelines. */
  readonly unified: readonly UnifiedTable[];
  readonly fixtures: readonly Fixture[];
  /** The enabled tables of both kinds, each after everything it waits for. */
  readonly order: readonly Step[];
  readonly warnings: readonly Problem[];
}

export interface Step {
  readonly table: string;
  /** Tables that must have finished first, however they ended. */
  readonly after: readonly string[];
  /** Those among `after` that must have succeeded. */
  readonly needs: readonly string[];
}

export interface Fixture {
  readonly file: string;
  /** Spark SQL with its variables resolved. */
  readonly script: string;
  /** The tables that the script writes. The first one identifies it. */
  readonly tables: readonly [TableName, ...TableName[]];
}

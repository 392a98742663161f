import { countIf } from "../../sql/conditions";
import { selectNamed, type NamedQuery, type Relation } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import { ACTION } from "./merge-input";

/** A comparison of a batch with a table, and the statements that can carry it out. A writer chooses among those. */
export interface Merge {
  readonly into: TableName;
  /** With `_pk_hash`, these identify a row among those that meet the condition `among`. */
  readonly unique: readonly string[];
  readonly among: string;
  /** One value that identifies a row of the `changes`. */
  readonly rowKey: string;
  /** One row for each row compared, with its action. */
  readonly changes: Relation;
  /** The `changes`, if the table is empty and the batch is all that goes into it. */
  readonly allInserted?: Relation;
  /**
   * The MERGE. Given the `changes` as a step, it makes the comparison itself, so that Delta sees what it has read, and
   * fails it if another writer committed first.
   */
  readonly over: Statement;
  /**
   * The same, for changes that were staged earlier. It fails as a conflict if one of their actions has become wrong.
   */
  readonly verifying?: Statement;
  /** Only its INSERT clause. That is safe where each entity has one row to change, so that none is left half done. */
  readonly insertion?: Statement;
  /** Writes nothing unless the table is empty. Where a MERGE can, it adds the columns that the table lacks. */
  readonly filling?: Statement;
  /** The merge to use instead, if any row's action is `compare`. */
  readonly thorough?: Merge;
  /** Whether it writes nothing if another run has written the table since the source was read. */
  readonly isSequenced: boolean;
}

type Statement = (changes: Relation) => string;

export type ActionCount = "repeated_rows" | "inserted_rows" | "updated_rows" | "written_rows" | "undecided_rows";

/** @param rowKey Given if the stored rows may repeat it. */
export function actionCountsSql(changes: Relation, rowKey: string | undefined): NamedQuery<ActionCount> {
  const having = (...actions: string[]): string => countIf(`${ACTION} IN ('${actions.join("', '")}')`);
  const counts = {
    repeated_rows: rowKey ? `count(*) - count(DISTINCT ${rowKey})` : "0",
    inserted_rows: having("insert", "version"),
    updated_rows: having("update", "version", "redate", "remove"),
    written_rows: `count(${ACTION})`,
    undecided_rows: having("compare"),
  };
  return selectNamed(counts, changes);
}

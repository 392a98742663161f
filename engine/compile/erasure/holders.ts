import { findNamed, hasName, uniqueNames } from "../../base/names";
import { PK_HASH } from "../../formats/engine-columns";
import { SOURCE_LOG } from "../../formats/source-log";
import { ERASED, LOG, unifiedEntityHash } from "../../formats/unified-event-log";
import { isGold, isUnified, type AnyTable } from "../../model/any-table";
import { allOf } from "../../sql/conditions";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { clauses, indent } from "../../sql/layout";
import { selectNamed, type NamedQuery } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import { peopleInSource } from "./silver-suppression";
import { IS_ERASED, markedSql, personColumns, type PersonColumns, type Suppression } from "./suppression";

/** A table that may hold people's rows, and how to take those out. */
export interface RowHolder {
  readonly name: TableName;
  readonly people: PersonColumns;
  /** With the subjects' columns, these identify the rows to remove. */
  readonly identity: readonly string[];
  /** Whether a row that names nobody goes with any other that has its identity. */
  readonly takesNameless?: boolean;
  /** Set if a row stays, with these values. */
  readonly blanked?: Readonly<Record<string, string>>;
}

export type StoreRole = "target" | "eventLog" | "sourceLog";

/** @param stored One of the table's stores, or a backup of one, which may have a column under its former name. */
export function holderOf(
  dialect: Dialect,
  table: AnyTable,
  role: StoreRole,
  { name, columns }: { readonly name: TableName; readonly columns: readonly Column[] },
): RowHolder {
  const storedName = (column: string): string | undefined =>
    findNamed(columns, column)
      ? column
      : findNamed<{ name: string; renamedFrom?: string }>(table.columns, column)?.renamedFrom;
  if (isUnified(table)) {
    const keys = table.keys.flatMap((key) => findNamed(columns, storedName(key) ?? "") ?? []);
    const people = personColumns(
      table,
      columns,
      keys.length > 0 ? unifiedEntityHash(dialect, keys, "r") : undefined,
      storedName,
    );
    return role === "target"
      ? { name, people, identity: keys.map((key) => key.name) }
      : { name, people, identity: [LOG.source, LOG.row], blanked: erasedEntry(columns) };
  }
  if (isGold(table)) return { name, people: personColumns(table, columns, undefined, storedName), identity: [] };
  if (role === "sourceLog")
    return { name, people: peopleInSource(dialect, table, columns), identity: [SOURCE_LOG.row] };
  const hasHash = findNamed(columns, PK_HASH) !== undefined;
  const people = personColumns(table, columns, hasHash ? `r.${PK_HASH}` : undefined, storedName);
  // An event log has a delete that was inferred under its hash alone.
  return { name, people, identity: hasHash ? [PK_HASH] : [], takesNameless: hasHash && !people.entity };
}

/** The entry stays, since watermarks and write sequences are kept in it. */
function erasedEntry(columns: readonly Column[]): Record<string, string> {
  const kept = [
    LOG.source,
    LOG.row,
    LOG.write,
    LOG.scope,
    LOG.readTo,
    LOG.aheadTo,
    LOG.time,
    LOG.reached,
    LOG.again,
    LOG.offset,
  ];
  const others = columns.filter(({ name }) => !hasName(kept, name));
  return Object.fromEntries(others.map(({ name }) => [name, name === LOG.status ? `'${ERASED}'` : "NULL"]));
}

export interface Removal {
  readonly count: NamedQuery<"erased_rows">;
  readonly statement: string;
}

export function removalOf(dialect: Dialect, suppression: Suppression, holder: RowHolder): Removal {
  const { people, identity, takesNameless, blanked } = holder;
  const into = dialect.table(holder.name);
  const subjects = people.subjects.map(([, { name }]) => name);
  const names = uniqueNames([...identity, ...subjects]);
  const isSame = allOf(
    names.map((name) => {
      const [t, b] = ["t", "b"].map((alias) => `${alias}.${dialect.name(name)}`);
      const equal = `${t} IS NOT DISTINCT FROM ${b}`;
      return takesNameless && hasName(subjects, name) ? `(${equal} OR ${t} IS NULL)` : equal;
    }),
  );
  const erased = clauses(
    `SELECT DISTINCT ${names.map((name) => dialect.name(name)).join(", ")}`,
    `FROM (${indent(markedSql(dialect, suppression, into, people))}) marked WHERE ${IS_ERASED}`,
  );
  const assignments = Object.entries(blanked ?? {}).map(([name, value]) => `${dialect.name(name)} = ${value}`);
  return {
    count: selectNamed(
      { erased_rows: "count(*)" },
      { name: `${into} t` },
      `SEMI JOIN (${indent(erased)}) b ON ${isSame}`,
    ),
    statement: clauses(
      `MERGE INTO ${into} AS t`,
      `USING (${indent(erased)}) AS b`,
      `ON ${isSame}`,
      blanked ? `WHEN MATCHED THEN UPDATE SET\n  ${assignments.join(",\n  ")}` : "WHEN MATCHED THEN DELETE",
    ),
  };
}

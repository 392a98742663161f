import { PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Expectation, Table } from "../../model/table";
import type { Dialect } from "../../sql/dialect";
import { selectList } from "../../sql/layout";

/** Each condition is worked out once, as the batch is staged. Counts, quarantine and merge all read those verdicts. */

const brokenName = (index: number): string => `${SCRATCH_PREFIX}broke_${index}`;

/** Spark SQL over the step `curated`. A NULL condition is a violation. */
export function evaluatedSql({ expectations }: Table): string {
  const verdicts = expectations.map(
    ({ condition }, index) => `CASE WHEN (${condition}) THEN false ELSE true END AS ${brokenName(index)}`,
  );
  return `${selectList(["*", ...verdicts])}\nFROM curated`;
}

/** True of a staged row that breaks this expectation. */
export function breaks(table: Table, expectation: Expectation): string {
  return brokenName(table.expectations.indexOf(expectation));
}

/** True of a staged row that breaks any expectation with this action. */
export function breaksAny(table: Table, action: Expectation["action"]): string {
  const columns = table.expectations.filter((each) => each.action === action).map((each) => breaks(table, each));
  // Spark would read "FROM t WHERE (x)" as an alias with a list of columns.
  return columns.length > 1 ? `(${columns.join(" OR ")})` : (columns[0] ?? "false");
}

/** The staged rows that go on to the target, as a relation. */
export function acceptedRows(table: Table, batch: string): string {
  const rejects = table.expectations.some(({ action }) => action === "quarantine");
  return rejects ? `(SELECT * FROM ${batch} WHERE NOT ${breaksAny(table, "quarantine")})` : batch;
}

/** Outputs the number of rejected rows, of accepted rows that get a warning, and of those that break each expectation. */
export function violationsSql(table: Table, batch: string): string {
  const rejected = breaksAny(table, "quarantine");
  const warned = (condition: string): string => `${condition} AND NOT ${rejected}`;
  const conditions = [
    rejected,
    warned(breaksAny(table, "warn")),
    ...table.expectations.map((each) => (each.action === "warn" ? warned(breaks(table, each)) : breaks(table, each))),
  ];
  return `${selectList(conditions.map((condition) => `count(CASE WHEN ${condition} THEN 1 END)`))}\nFROM ${batch}`;
}

/** Outputs the key of one row that breaks the expectation. */
export function violatorSql(dialect: Dialect, table: Table, expectation: Expectation, batch: string): string {
  const key = table.key.hashColumns.map((name) => dialect.name(name)).join(", ");
  return `SELECT ${key} FROM ${batch} WHERE ${breaks(table, expectation)} ORDER BY ${PK_HASH} LIMIT 1`;
}

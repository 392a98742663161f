import { PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Expectation, Table } from "../../model/table";
import { countIf } from "../../sql/conditions";
import type { Dialect } from "../../sql/dialect";
import { selectList } from "../../sql/layout";
import { selectNamed, step, withSteps, type NamedQuery, type Relation } from "../../sql/steps";

/**
 * Each condition is evaluated once, as the batch is staged. The counts, the quarantine and the merge all read the
 * results. A first load that is not staged evaluates them again, to count its warnings.
 */

const brokenName = (index: number): string => `${SCRATCH_PREFIX}broke_${index}`;

/** Spark SQL over the curated rows. A NULL condition is a violation. */
export function evaluatedSql({ expectations }: Table, curated: Relation): string {
  const results = expectations.map(
    ({ condition }, index) => `CASE WHEN (${condition}) THEN false ELSE true END AS ${brokenName(index)}`,
  );
  return `${selectList(["*", ...results])}\nFROM ${curated.name === "curated" ? "" : `${curated.name} `}curated`;
}

export function expectationsThat(action: Expectation["action"], { expectations }: Table): Expectation[] {
  return expectations.filter((each) => each.action === action);
}

export function quarantinesViolations(table: Table): boolean {
  return expectationsThat("quarantine", table).length > 0;
}

/** True of a staged row that breaks this expectation. */
export function breaks(table: Table, expectation: Expectation): string {
  return brokenName(table.expectations.indexOf(expectation));
}

/** True of a staged row that breaks any expectation with this action. */
export function breaksAny(table: Table, action: Expectation["action"]): string {
  const columns = expectationsThat(action, table).map((each) => breaks(table, each));
  // Spark would read "FROM t WHERE (x)" as an alias with a list of columns.
  return columns.length > 1 ? `(${columns.join(" OR ")})` : (columns[0] ?? "false");
}

/** The staged rows that go on to the target. */
export function acceptedRows(table: Table, batch: Relation): Relation {
  if (!quarantinesViolations(table)) return batch;
  const purpose = "Without the rows that an expectation sends to the quarantine";
  return step("accepted", purpose, [batch], `SELECT * FROM ${batch.name} WHERE NOT ${breaksAny(table, "quarantine")}`);
}

/** Counts the rejected rows, the accepted rows that get a warning, and the rows that break each expectation. */
export function violationsSql(
  table: Table,
  batch: Relation,
): NamedQuery<"rejected_rows" | "warned_rows" | `breaking_${number}`> {
  const rejected = breaksAny(table, "quarantine");
  const ifAccepted = (condition: string): string =>
    condition === "false" || rejected === "false" ? condition : `${condition} AND NOT ${rejected}`;
  const breaking = table.expectations.map((each, index): [string, string] => [
    `breaking_${index}`,
    countIf(each.action === "warn" ? ifAccepted(breaks(table, each)) : breaks(table, each)),
  ]);
  const warned = countIf(ifAccepted(breaksAny(table, "warn")));
  return selectNamed({ rejected_rows: countIf(rejected), warned_rows: warned, ...Object.fromEntries(breaking) }, batch);
}

/** Outputs the key of one row that breaks the expectation. */
export function violatorSql(dialect: Dialect, table: Table, expectation: Expectation, batch: Relation): string {
  const key = table.key.hashColumns.map((name) => dialect.name(name)).join(", ");
  return withSteps(
    [batch],
    `SELECT ${key} FROM ${batch.name} WHERE ${breaks(table, expectation)} ORDER BY ${PK_HASH} LIMIT 1`,
  );
}

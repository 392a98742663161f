import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { indent, selectList, withSteps } from "../../sql/layout";
import { storedEntity } from "../readers/watermark";
import { orderBy } from "../transform/deduplicate";
import { rowColumns } from "./merge-input";
import type { WriteInput } from "./writes";

const IS_FRESH = `${SCRATCH_PREFIX}is_fresh`;

/**
 * The batch, with each absent entity marked deleted under its last values. Those are its batch row's, or the stored
 * ones where it has no such row, be that because of the watermark, the template or an expectation.
 */
export function withInferredDeletes(input: WriteInput): string {
  const { dialect, source, output, inferredDeletes, batch, stored } = input;
  const { entity, rowKey, reader } = source;
  if (inferredDeletes === undefined || !reader.inferredDeletes) return batch;
  const extract = reader.inferredDeletes.extract && dialect.name(reader.inferredDeletes.extract.storedAs);
  const whenAbsent = (name: string, value: string): [string, string] => [
    name,
    `CASE WHEN a.entity IS NULL THEN b.${dialect.name(name)} ELSE ${value} END`,
  ];
  const values = Object.fromEntries([
    whenAbsent(DELETED, "true"),
    ...reader.inferredDeletes.assignments.map(([name, value]) => whenAbsent(name, value)),
  ]);
  const knownAs = storedEntity(source, output.seen);
  const row = (alias: string, isFresh: boolean): string =>
    selectList([...rowColumns(input, alias), `${knownAs} AS ${entity.name}`, `${String(isFresh)} AS ${IS_FRESH}`]);
  const preference = [...(extract ? [extract] : []), IS_FRESH].map((sql) => ({ sql, descending: true }));
  const groups = [PK_HASH, ...rowKey.map(({ storedAs }) => storedAs)];
  const steps = {
    known: [
      `${row("b", true)}\nFROM ${batch} b`,
      "UNION ALL",
      `${row("t", false)}\nFROM ${dialect.table(stored.name)} t`,
      `WHERE ${stored.isCurrent} AND NOT coalesce(${DELETED}, false) AND ${knownAs} IN (SELECT entity FROM ${inferredDeletes} a)`,
    ].join("\n"),
    last_known: `SELECT * FROM known\nQUALIFY row_number() OVER (PARTITION BY ${groups.join(", ")} ORDER BY ${orderBy(preference)}) = 1`,
  };
  // Another run may have stored a later extract's row since the absences were found.
  const isStillAbsent = extract ? ` AND coalesce(b.${extract} < a.absent_from, true)` : "";
  const rows = [
    selectList(rowColumns(input, "b", values)),
    "FROM last_known b",
    `LEFT JOIN ${inferredDeletes} a ON a.entity = b.${entity.name}${isStillAbsent}`,
  ].join("\n");
  return `(${indent(withSteps(steps, rows))})`;
}

/** Outputs the source system, the extract, its new deletes and the entities alive before it, where there are absences. */
export function absenceTotalsSql(inferredDeletes: string): string {
  return [
    "SELECT system_name, absent_from, count(CASE WHEN is_new THEN 1 END) AS deletes, max(alive) AS alive",
    `FROM ${inferredDeletes} GROUP BY system_name, absent_from ORDER BY system_name, absent_from`,
  ].join("\n");
}

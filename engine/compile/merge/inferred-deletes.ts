import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { indent, selectList, withSteps } from "../../sql/layout";
import { storedEntity } from "../readers/watermark";
import { INFERRED } from "../strategies/row-order";
import { orderBy } from "../transform/deduplicate";
import { rowColumns } from "./merge-input";
import type { SourceInput } from "./writes";

const IS_FRESH = `${SCRATCH_PREFIX}is_fresh`;

/**
 * The batch, with each absent entity marked deleted under its last values. Those are its batch row's, or the stored
 * ones where it has no such row, be that because of the watermark, the template or an expectation.
 */
export function withInferredDeletes(input: SourceInput): string {
  const { dialect, source, output, inferredDeletes, batch, stored } = input;
  if (inferredDeletes === undefined) return batch;
  const { delivery, entity, rowKey } = source;
  const extract = delivery.kind === "extracts" ? dialect.name(delivery.extract.storedAs) : undefined;
  const whenAbsent = (name: string, value: string): [string, string] => [
    name,
    `CASE WHEN a.entity IS NULL THEN b.${dialect.name(name)} ELSE ${value} END`,
  ];
  const values = Object.fromEntries([
    whenAbsent(DELETED, "true"),
    ...(delivery.kind === "versions"
      ? [delivery.starts, delivery.ends].map(({ storedAs }) => whenAbsent(storedAs, `a.${storedAs}`))
      : [whenAbsent(INFERRED.storedAs, "true")]),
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

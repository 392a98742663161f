import { sameName } from "../../base/names";
import { DELETED, DIFF_HASH, DIFF_RECIPE, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, hashOf } from "../../formats/hashes";
import type { Resolution } from "../../model/table";
import { indent, selectList, withSteps } from "../../sql/layout";
import { loggedRows } from "../event-log/silver-log";
import type { SeenColumn } from "../readers/source-binding";
import { orderBy } from "../transform/deduplicate";
import { rowColumns, rowNames } from "./merge-input";
import type { WriteInput } from "./writes";

const PLACE = `${SCRATCH_PREFIX}place`;

/** One row for each entity, from the records that the memory holds of it. */
export function goldenRecords(input: WriteInput, { priority, fillNulls }: Resolution, system: SeenColumn): string {
  const { dialect, source } = input;
  const ranks = priority.map((name, index) => `WHEN lower(${dialect.string(name)}) THEN ${index}`);
  // With no live record, the one that was deleted last is what the entity was last.
  const deletedAt = source.reader.inferredDeletes?.deletedAt;
  const recency = deletedAt ? [{ ...deletedAt, descending: true }] : source.order;
  const order = orderBy([
    { sql: DELETED, descending: false },
    ...recency.map(({ storedAs, descending }) => ({
      sql: `CASE WHEN ${DELETED} THEN ${dialect.name(storedAs)} END`,
      descending,
    })),
    { sql: `CASE lower(${system.storedAs}) ${ranks.join(" ")} END`, descending: false },
    { sql: system.storedAs, descending: false },
  ]);
  const steps = {
    remembered: loggedRows(input),
    records: `SELECT *, row_number() OVER (PARTITION BY ${PK_HASH} ORDER BY ${order}) AS ${PLACE}\nFROM remembered`,
  };
  const golden = fillNulls
    ? withSteps({ ...steps, filled: filledRecords(input) }, `${selectList(rehashed(input))}\nFROM filled f`)
    : withSteps(steps, `${selectList(rowColumns(input, "r"))}\nFROM records r WHERE ${PLACE} = 1`);
  return `(${indent(golden)})`;
}

function filledRecords(input: WriteInput): string {
  const { dialect, table, output } = input;
  const isFilled = (name: string): boolean =>
    output.columns.some((column) => column.name === name) && !sameName(name, table.key.sourceSystemColumn ?? "");
  const value = (name: string): string => {
    const quoted = dialect.name(name);
    const mayGive = isFilled(name) ? `${quoted} IS NOT NULL` : `${PLACE} = 1`;
    return name === PK_HASH ? PK_HASH : `min_by(${quoted}, CASE WHEN ${mayGive} THEN ${PLACE} END) AS ${quoted}`;
  };
  const live = `SELECT * FROM records WHERE ${PLACE} = 1 OR NOT ${DELETED}`;
  return `${selectList(rowNames(input).map(value))}\nFROM (${live}) live\nGROUP BY ${PK_HASH}`;
}

function rehashed(input: WriteInput): string[] {
  const { dialect, table, output } = input;
  if (!table.changeHash) return rowColumns(input, "f");
  const operands = output.tracked.map((column) => columnOperand(dialect, column, "f"));
  return rowColumns(input, "f", {
    [DIFF_HASH]: hashOf(dialect, table.changeHash.algorithm, operands),
    [DIFF_RECIPE]: dialect.string(output.recipe),
  });
}

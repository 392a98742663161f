import { DELETED, PK_HASH } from "../../formats/engine-columns";
import { indent, withSteps } from "../../sql/layout";
import { anyOf, hasKeyIn, isOutdated, versionColumns } from "./merge-input";
import type { WriteInput } from "./writes";

/**
 * The batch without the rows that a passed-through history has settled. Such a history may end in a closed version,
 * which reading its rows again must not reopen, and its versions need not have arrived in their order.
 */
export function afterHistory(input: WriteInput, batch: string): string {
  const { dialect, table, source } = input;
  if (!source.versionStart) return batch;
  const { start, current } = versionColumns(input);
  const began = dialect.name(source.versionStart.storedAs);
  const followsState = source.reader.changesInPlace;
  const isSettled = anyOf([
    `NOT t.${current} AND ${followsState ? `b.${DELETED}` : isOutdated({ ...input, reapply: false })}`,
    ...(table.startsWithPassthrough && !followsState ? [`b.${began} < t.${began}`] : []),
  ]);
  const steps = {
    last_versions: [
      `SELECT * FROM ${dialect.table(table.target)} WHERE ${hasKeyIn(input.batch)}`,
      `QUALIFY row_number() OVER (PARTITION BY ${PK_HASH} ORDER BY ${current} DESC, ${start} DESC) = 1`,
    ].join("\n"),
  };
  const rows = `SELECT b.* FROM ${batch} b\nLEFT JOIN last_versions t ON t.${PK_HASH} = b.${PK_HASH}\nWHERE NOT coalesce(${isSettled}, false)`;
  return `(${indent(withSteps(steps, rows))})`;
}

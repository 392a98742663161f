import type { SourceTotals } from "../../compile/readers/reader";
import { shapedSource } from "../../compile/readers/watermark";
import { decodeFingerprint, encodeFingerprint, inputFingerprint } from "../../formats/input-fingerprint";
import type { WatermarkValue } from "../../formats/watermarks";
import type { Column } from "../../sql/data-type";
import { indent } from "../../sql/layout";
import { selectNamed } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { rowsChecksumSql } from "../checksums";
import type { TableContext } from "../context";
import { readCounts, readRow } from "../results";
import type { ReferenceStates } from "./reference-states";
import type { BoundSource, IdleCheck } from "./source";
import { readFrom } from "./watermark";

/**
 * The lookback makes even a run with nothing new read rows. So each run stores a fingerprint of the next run's inputs.
 * A run that finds the fingerprint unchanged would write nothing, and skips its merge.
 */

export const NOT_CHECKED: IdleCheck = { isIdle: undefined, fingerprintAt: () => Promise.resolve(undefined) };

/** Must be called before any row is staged, so that no later change is recorded as seen. */
export async function checkIdle(
  { warehouse, now, since, isSecondPass }: TableContext,
  source: BoundSource,
  referenceStates: ReferenceStates,
): Promise<IdleCheck> {
  const { table, plan, pinned, watermark, from } = source;
  const { changesInPlace, checksums, recentWrites } = plan.reader;
  const canCompare = from !== undefined && since === undefined && !isSecondPass && watermark.fingerprint !== undefined;
  if (!pinned) return { ...NOT_CHECKED, isIdle: canCompare ? false : undefined };
  const states = await referenceStates();

  const checksumOfRows = async (rows: string, columns: readonly Column[]): Promise<unknown> =>
    pinned.version ?? (await warehouse.execute(rowsChecksumSql(warehouse.dialect, rows, columns))).rows;
  const whole = shapedSource(source, pinned.relation);
  const readTotals = async (): Promise<SourceTotals | undefined> =>
    recentWrites && readRow<SourceTotals>(warehouse, recentWrites.totalsSql(whole));
  // A version shows an idle run without any scan. Where there is none, one scan gives both the state and the totals.
  const scanned = pinned.version === undefined ? await readTotals() : undefined;
  const readsOldRows = changesInPlace || table.startsWithPassthrough;
  const wholeState =
    scanned ?? (readsOldRows ? await checksumOfRows(whole, checksums?.compared ?? plan.columns) : undefined);

  const fingerprintAt = async (value: WatermarkValue | null, state = wholeState): Promise<string | undefined> => {
    const reading = { ...source, from: readFrom(table, plan, value, { now }) };
    if (!reading.from || states.includes(undefined)) return undefined;
    const rows = `(${indent(plan.reader.newRows(reading, shapedSource(reading, pinned.relation)))}) unread`;
    return inputFingerprint({
      table,
      sourceColumns: plan.columns,
      watermark: value,
      sourceState: state ?? (await checksumOfRows(rows, [...plan.columns, ...plan.own])),
      // A historical load depends on which entities the target holds.
      referenceStates: table.startsWithPassthrough ? [...states, await countRows(warehouse, table.target)] : states,
    });
  };
  const last = decodeFingerprint(watermark.fingerprint);
  const readsAgain = from?.orAgain !== undefined;
  const isIdle = canCompare ? !readsAgain && last.inputs === (await fingerprintAt(watermark.value)) : undefined;
  const totals = scanned ?? (isIdle ? undefined : await readTotals());
  const sourceWrite = recentWrites ? totals?.last_write : changesInPlace ? pinned.commit : undefined;
  const lastRead = isIdle === false && !readsAgain ? last.sourceWrite : undefined;
  const isOnlyChange = async (version: string): Promise<boolean> =>
    last.inputs === (await fingerprintAt(watermark.value, version));
  return {
    isIdle,
    progress: lastRead === undefined ? undefined : { lastRead, totals, isOnlyChange },
    fingerprintAt: async (value) =>
      isIdle && value === watermark.value
        ? watermark.fingerprint
        : encodeFingerprint({ inputs: await fingerprintAt(value), sourceWrite }),
  };
}

/** Both engines answer this from what they record of the table. */
async function countRows(warehouse: Warehouse, table: TableName): Promise<number> {
  const sql = selectNamed({ row_count: "count(*)" }, { name: warehouse.dialect.table(table) });
  return (await readCounts(warehouse, sql)).row_count;
}

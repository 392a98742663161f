import { tablesWritten } from "../../compile/schema/stored-tables";
import { unifiedFingerprint } from "../../formats/input-fingerprint";
import type { UnifiedTable } from "../../model/unified-table";
import type { TableName } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import type { Checkpoint, TableRun } from "../context";

/**
 * Skips a unified table's work if its metadata, its sources, its event log and its target are as its last run left them.
 * That takes an engine that keeps versions. A checksum would cost as much as the run.
 */
export async function unlessIdle(run: TableRun<UnifiedTable>, work: () => Promise<Checkpoint>): Promise<Checkpoint> {
  const { warehouse, table } = run;
  // Before any row is read, so that no later change is recorded as seen.
  const sources = await versionsOf(
    warehouse,
    table.flows.map(({ source }) => source),
  );
  if (!sources) return work();
  const fingerprintNow = async (): Promise<string | undefined> => {
    const stores = await versionsOf(warehouse, tablesWritten(table));
    return stores && unifiedFingerprint(table, [...sources, ...stores]);
  };
  const { value, fingerprint } = await run.watermark;
  const mayBeIdle = fingerprint !== undefined && run.since === undefined && !run.quarantine.mustRetry;
  if (mayBeIdle && fingerprint === (await fingerprintNow())) return { watermark: value, fingerprint };
  return { ...(await work()), fingerprint: await fingerprintNow() };
}

/** Undefined if any has none. */
async function versionsOf(warehouse: Warehouse, tables: readonly TableName[]): Promise<string[] | undefined> {
  const versions: string[] = [];
  for (const table of tables) {
    const version = (await warehouse.pin(table))?.version;
    if (version === undefined) return undefined;
    versions.push(version);
  }
  return versions;
}

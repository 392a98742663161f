import { randomBytes } from "node:crypto";
import { isFinal, retryingConflicts } from "../../base/conflicts";
import { UsageError } from "../../base/errors";
import { currentTimestamp } from "../../base/time";
import {
  addEntriesSql,
  entityEntries,
  personEntries,
  subjectTextsSql,
  unstoredList,
} from "../../compile/erasure/list-entries";
import type { Sought } from "../../compile/erasure/rejected-people";
import type { Suppression } from "../../compile/erasure/suppression";
import { tablesWritten } from "../../compile/schema/stored-tables";
import { erasuresSpec } from "../../formats/erasures";
import { withOnly, type AnyTable } from "../../model/any-table";
import type { Project } from "../../model/project";
import type { Outcome } from "../../run/control-tables";
import { removeFrom, removeFromQuarantine } from "../../run/erasure/remove-people";
import { refuseMaskedReads } from "../../run/masked-reads";
import { applyPlan, planTable } from "../../run/provision";
import { openRun, type Run, type RunOptions } from "../../run/run-table";
import { STRING, isAtomic, showType } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { sparkSchemaName } from "../../sql/quote";
import { showTable, type TableName } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { applyWhatIsAllowed } from "../apply";
import { oneAtATime, provisions } from "../run-project";
import { findPlaces, tablesOfSubject, type Places } from "./places";
import type { ErasureReceipt, Remaining } from "./receipt";

export interface EraseOptions extends Pick<RunOptions, "now" | "runId" | "signal" | "onEvent"> {
  /** Also deletes from the sources, where the column comes straight from one. */
  readonly sources?: boolean;
  /** Only counts the rows. */
  readonly dryRun?: boolean;
  /** Asked with the counts, before anything is changed. Default: go ahead. */
  confirm?(planned: ErasureReceipt): Promise<boolean>;
}

interface Erasing extends Sought {
  readonly run: Pick<Run, "warehouse" | "now" | "quarantine">;
  readonly places: Places;
  readonly deletesFromSources: boolean;
}

/**
 * Removes people from every table that names this subject, and keeps them from coming back. The suppression list is
 * written first, so if this is cut short, each table's next run removes its rows. Repeat it for backups and sources.
 */
export function eraseSubject(
  project: Project,
  warehouse: Warehouse,
  subject: string,
  values: readonly string[],
  options: EraseOptions = {},
): Promise<ErasureReceipt> {
  return oneAtATime(warehouse, () => erase(project, warehouse, { subject, values }, options));
}

async function erase(
  project: Project,
  connection: Warehouse,
  sought: Sought,
  options: EraseOptions,
): Promise<ErasureReceipt> {
  const { subject, values } = sought;
  const tables = tablesOfSubject(project, subject);
  if (values.length === 0 || values.some((value) => value.trim() === ""))
    throw new UsageError("Give a value for each person to erase, and no empty one.");
  const warehouse = options.signal ? connection.until(options.signal) : connection;
  for (const table of tables) await refuseMaskedReads(warehouse, table);
  const places = await findPlaces(project, warehouse, subject);
  const people = personEntries(warehouse.dialect, subject, await subjectTexts(warehouse, places, values));
  const erasing = { ...sought, places, deletesFromSources: options.sources === true };

  if (options.dryRun || options.confirm) {
    const run = {
      warehouse,
      now: currentTimestamp(),
      quarantine: { table: project.settings.quarantineTable, runId: "" },
    };
    const entities = entriesOfEntities(warehouse.dialect, places, unstoredList(warehouse.dialect, [people]));
    const found = await removeEverywhere(
      { ...erasing, run },
      unstoredList(warehouse.dialect, [people, ...entities]),
      true,
    );
    const planned: ErasureReceipt = {
      subject,
      status: "PLANNED",
      erased_at: null,
      tables: found.tables,
      remaining: found.remaining,
    };
    if (options.dryRun) return planned;
    if (!(await options.confirm?.(planned))) return { ...planned, status: "DECLINED" };
  }

  const run = await openRun(project, connection, options, async () => {
    if (provisions(project, connection))
      await applyWhatIsAllowed({ ...withOnly(project, []), fixtures: [] }, warehouse);
  });
  const suppression = await addToList(run, places, people);
  const removed = await removeEverywhere({ ...erasing, run }, suppression, false);
  const leftovers = await purge(warehouse, removed.written, tables);
  if (removed.byTable.size > 0)
    await run.controlTables.audit([...removed.byTable].map(([table, rows]) => outcomeOf(run, table, rows)));
  return {
    subject,
    status: "ERASED",
    erased_at: run.now,
    tables: removed.tables,
    remaining: [...removed.remaining, ...leftovers],
  };
}

/** A value is listed as text, and as each other type that a column of the subject has. */
async function subjectTexts(
  warehouse: Warehouse,
  { stores, sources }: Places,
  values: readonly string[],
): Promise<string[]> {
  const columns = [...[...stores.values()].flat(), ...sources].flatMap(({ people }) =>
    people.subjects.map(([, column]) => column),
  );
  const types = new Map(
    [STRING, ...columns.map(({ type }) => type)].filter(isAtomic).map((type) => [showType(type), type]),
  );
  const result = await warehouse.executeSparkSql(subjectTextsSql(values, [...types.values()]));
  return [...new Set((result?.rows ?? []).flat().filter((text) => typeof text === "string"))];
}

function entriesOfEntities(dialect: Dialect, { stores }: Places, suppression: Suppression): string[] {
  return [...stores].flatMap(([table, holders]) => {
    // The store that is written first has the most. A backup may know an entity from before it was someone else's.
    const [first] = holders.filter(({ name }) =>
      tablesWritten(table).some((each) => showTable(each) === showTable(name)),
    );
    return (first && entityEntries(dialect, suppression, first)) ?? [];
  });
}

async function addToList({ warehouse, erasures, now }: Run, places: Places, people: string): Promise<Suppression> {
  const { dialect } = warehouse;
  const spec = erasuresSpec(erasures);
  const plan = await planTable(warehouse, spec);
  if (plan.create) await applyPlan(warehouse, spec, plan);
  const suppression = { list: dialect.table(erasures) };
  for (const entries of [people, ...entriesOfEntities(dialect, places, suppression)]) {
    const sql = addEntriesSql(dialect, erasures, entries, randomBytes(32).toString("hex"), now);
    await retryingConflicts(() => warehouse.execute(sql));
  }
  return suppression;
}

interface Removed extends Pick<ErasureReceipt, "tables" | "remaining"> {
  readonly byTable: ReadonlyMap<AnyTable, number>;
  readonly written: readonly TableName[];
}

async function removeEverywhere(erasing: Erasing, suppression: Suppression, isDryRun: boolean): Promise<Removed> {
  const { run, places, deletesFromSources } = erasing;
  const removing = { ...run, suppression, isDryRun };
  const counts = new Map<string, { name: TableName; rows: number }>();
  const add = (name: TableName, rows: number): number => {
    counts.set(showTable(name), { name, rows: rows + (counts.get(showTable(name))?.rows ?? 0) });
    return rows;
  };
  const byTable = new Map<AnyTable, number>();
  for (const [table, holders] of places.stores) {
    let rows = add(run.quarantine.table, await removeFromQuarantine({ ...removing, table }, erasing));
    for (const holder of holders) rows += add(holder.name, await removeFrom(removing, holder));
    byTable.set(table, rows);
  }

  const remaining = [...places.unsearchable];
  for (const holder of places.sources) {
    const keep = (rows: number | null, reason: string): number =>
      remaining.push({ table: showTable(holder.name), rows, reason });
    try {
      const rows = await removeFrom({ ...removing, isDryRun: isDryRun || !deletesFromSources }, holder);
      if (deletesFromSources) add(holder.name, rows);
      else if (rows > 0) keep(rows, "It is a source. --sources deletes from it too.");
    } catch (error) {
      // As from a view, or without the privilege.
      if (!isFinal(error)) throw error;
      keep(null, `It is a source, and its rows could not be deleted: ${error.message}`);
    }
  }
  const searched = [...counts.values()];
  return {
    tables: searched.map(({ name, rows }) => ({ table: showTable(name), rows })),
    remaining,
    byTable,
    written: searched.map(({ name }) => name),
  };
}

const HELD_BY_A_RUN =
  "It holds the staged rows of a run, plan or rebuild that is in progress or was killed, and was not searched. " +
  "Erase again once that has finished. After two days, erase and maintain empty it in any case.";

/** Every table is purged, since an attempt that was cut short may have deleted its rows already. */
async function purge(
  warehouse: Warehouse,
  written: readonly TableName[],
  tables: readonly AnyTable[],
): Promise<Remaining[]> {
  const remaining = (table: TableName, reason: string): Remaining => ({ table: showTable(table), rows: null, reason });
  const held: TableName[] = [];
  for (const { target } of new Map(tables.map((table) => [sparkSchemaName(table.target), table])).values())
    held.push(...((await warehouse.vacuumStaging?.(target)) ?? []));
  const kept = await warehouse.purge(written);
  return [
    ...kept.map(({ table, retention }) =>
      remaining(table, `Deleted rows stay in its old files until a VACUUM runs, ${retention} or more from now.`),
    ),
    ...held.map((table) => remaining(table, HELD_BY_A_RUN)),
  ];
}

function outcomeOf(run: Run, table: AnyTable, rows: number): Outcome {
  return {
    operation: "erase",
    clock: run.now,
    startedAt: run.now,
    endedAt: run.time(),
    report: {
      table_name: table.name,
      status: "SUCCESS",
      records_read: 0,
      records_inserted: 0,
      records_updated: rows,
      records_quarantined: 0,
      records_warned: 0,
      watermark_before: null,
      watermark_after: null,
      duration_ms: 0,
      error_message: null,
    },
  };
}

import { findNamed } from "../../base/names";
import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Versioning } from "../../model/table";
import { indent, selectList } from "../../sql/layout";
import { intoEventLog, loggedRows } from "../event-log/silver-log";
import { INFERRED, type SeenColumn } from "../readers/source-binding";
import { orderBy } from "../transform/deduplicate";
import { datedVersionsMerge } from "./dated-versions";
import { historySteps } from "./history-builder";
import { hasKeyIn, rowColumns, rowNames, type MergeInput } from "./merge-input";
import { overwriteMerge } from "./overwrite";
import type { Merges, WriteInput } from "./writes";

/**
 * The memory takes each event once, and the histories of the batch's entities are built again from it. An event that is
 * merely read again is not transformed again, or today's reference data would get into the past.
 */
export function eventHistoryMerges(input: WriteInput, strategy: Versioning, starts: SeenColumn): Merges {
  const { dialect, table, output } = input;
  const eventLog = intoEventLog(input);
  const inferredDeletes = absentEvents(eventLog, input, starts);
  const batch = `(${indent([winningEvents(input, starts), ...(inferredDeletes ? [inferredDeletes] : [])].join("\nUNION ALL\n"))})`;
  const target = dialect.table(table.target);
  const filled = findNamed(input.stored.columns, INFERRED.storedAs) && withLastValues(eventLog, starts);
  const histories = {
    remembered: loggedRows(input),
    ...(filled ? { filled } : {}),
    ...historySteps(dialect, {
      step: filled ? "filled" : "remembered",
      entity: PK_HASH,
      deleted: DELETED,
      at: starts.storedAs,
      comparable: output.comparable,
      valuesOf: strategy.untrackedColumns === "update" ? "last" : "first",
    }),
    stored: `SELECT * FROM ${target} WHERE ${hasKeyIn("remembered")}`,
  };
  const versions: MergeInput = {
    ...input,
    output: { ...output, seen: output.seen.filter(({ name }) => name === table.watermarkStamp) },
  };
  const isItsEvent = `b.${PK_HASH} = t.${PK_HASH} AND b.${starts.storedAs} = t.${dialect.name(table.versionColumns.start)}`;
  return {
    eventLog: overwriteMerge({ ...eventLog, batch, reapply: input.redo }, [
      { name: starts.storedAs, type: starts.type },
    ]),
    target: datedVersionsMerge(versions, histories, strategy.openEnd),
    unexplained: `SELECT count(*) FROM ${target} t LEFT JOIN ${batch} b ON ${isItsEvent} WHERE b.${PK_HASH} IS NULL`,
  };
}

function winningEvents(input: MergeInput, starts: SeenColumn): string {
  const keys = input.order.map(({ storedAs, descending }) => ({ sql: input.dialect.name(storedAs), descending }));
  const winners = [
    selectList(rowColumns(input, "b")),
    `FROM ${input.batch} b`,
    `QUALIFY row_number() OVER (PARTITION BY ${PK_HASH}, ${starts.storedAs} ORDER BY ${orderBy(keys)}) = 1`,
  ].join("\n");
  return `SELECT * FROM (${indent(winners)}) winners`;
}

/** They are remembered without values, since an extract that comes late may change what the last ones were. */
function absentEvents(
  eventLog: MergeInput,
  { inferredDeletes, source, batch }: WriteInput,
  starts: SeenColumn,
): string | undefined {
  if (inferredDeletes === undefined) return undefined;
  const { entity, system, seenColumns } = source;
  const isHash = !seenColumns.includes(entity);
  const values = {
    ...Object.fromEntries(rowNames(eventLog).map((name) => [name, "NULL"])),
    ...(system ? { [system.storedAs]: "a.system_name" } : {}),
    [PK_HASH]: isHash ? "a.entity" : `k.${PK_HASH}`,
    [DELETED]: "true",
    [INFERRED.storedAs]: "true",
    [starts.storedAs]: "a.absent_from",
    [entity.storedAs]: "a.entity",
  };
  const rows = `${selectList(rowColumns(eventLog, "a", values))}\nFROM ${inferredDeletes} a`;
  if (isHash) return rows;
  const keys = [batch, eventLog.dialect.table(eventLog.table.target)].map(
    (relation) => `SELECT ${entity.storedAs}, ${PK_HASH} FROM ${relation} b`,
  );
  return `${rows}\nJOIN (${keys.join(" UNION ")}) k ON k.${entity.storedAs} = a.entity`;
}

function withLastValues(eventLog: MergeInput, { storedAs: at }: SeenColumn): string {
  const lastSeen = `${SCRATCH_PREFIX}last_seen`;
  const running = `max(CASE WHEN ${INFERRED.storedAs} THEN NULL ELSE ${at} END) OVER (PARTITION BY ${PK_HASH} ORDER BY ${at})`;
  return [
    selectList(rowColumns(eventLog, "seen", { [DELETED]: `e.${DELETED}`, [at]: `e.${at}` })),
    `FROM (SELECT ${PK_HASH}, ${at}, ${DELETED}, ${running} AS ${lastSeen} FROM remembered) e`,
    `JOIN remembered seen ON seen.${PK_HASH} = e.${PK_HASH} AND seen.${at} = e.${lastSeen}`,
  ].join("\n");
}

import { findNamed } from "../../base/names";
import { CONTENT_DIGEST, DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Versioning } from "../../model/table";
import { allOf, anyOf, where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { selectNamed, step, type Relation } from "../../sql/steps";
import { intoEventLog, loggedRows } from "../event-log/silver-log";
import { INFERRED, type SeenColumn } from "../readers/source-binding";
import type { SourceDate } from "../readers/source-dates";
import { datingZones } from "../transform/column-roles";
import { orderBy } from "../transform/sort-keys";
import { isLoggedEventTakenBack, withCorrections, withdrawnEvents } from "./corrections";
import { datedVersionsMerge } from "./dated-versions";
import { versionsOf } from "./history-builder";
import type { Merge } from "./merge";
import {
  allInserted,
  anyOwnDiffers,
  referenceDiffers,
  rowColumns,
  rowNames,
  storedRowsOf,
  versionColumns,
  type MergeInput,
  type Rule,
} from "./merge-input";
import { overwriteMerge } from "./overwrite";
import type { Merges, WriteInput } from "./writes";

/**
 * The event log takes each event once, and the histories of the batch's entities are rebuilt from it. An event that is
 * only read again is not transformed again, or today's reference data would get into the past.
 */
export function eventHistoryMerges(input: WriteInput, strategy: Versioning, starts: SourceDate): Merges {
  const { dialect, table, output } = input;
  const eventLog = intoEventLog(input);
  const batch = withDeleteEvents(eventLog, winningEvents(input, starts), starts);
  const target = dialect.table(table.target);
  const logged = loggedRows(input);
  const wanted = versionsOf(dialect, {
    rows: findNamed(input.stored.columns, INFERRED.storedAs) ? withLastValues(eventLog, logged, starts) : logged,
    entity: PK_HASH,
    deleted: DELETED,
    at: starts.storedAs,
    comparable: output.comparable,
    valuesOf: strategy.untrackedColumns === "update" ? "last" : "first",
  });
  const versions: MergeInput = {
    ...input,
    // An entity whose last event is taken back has nothing in the log.
    keys: input.source.reader.changesInPlace || input.since?.isTakenBack ? undefined : logged,
    lastWrite: undefined,
    output: {
      ...output,
      seen: output.seen.filter(({ name }) => name === table.watermarkStamp || findNamed(output.followed, name)),
    },
  };
  const unexplained = step(
    "unexplained",
    "The stored versions that no event of the batch starts",
    [batch],
    `SELECT t.${PK_HASH} FROM ${target} t`,
    `LEFT JOIN ${batch.name} b ON b.${PK_HASH} = t.${PK_HASH} AND b.${starts.converted.storedAs} = t.${dialect.name(table.versionColumns.start)}`,
    `WHERE b.${PK_HASH} IS NULL`,
  );
  return {
    eventLog: logMerge(withPresent(input, batch, starts), starts),
    firstEvents: input.inferredDeletes ? undefined : firstEvents(input, starts),
    target: datedVersionsMerge(versions, { wanted, stored: storedRowsOf(versions) }, strategy.openEnd),
    unexplained: selectNamed({ unexplained_versions: "count(*)" }, unexplained),
  };
}

/** The instants are counted by a hash. A count that is too low only means that the events are compared after all. */
function firstEvents({ dialect, batch }: WriteInput, starts: SourceDate): Merges["firstEvents"] {
  const instants = `count(DISTINCT ${dialect.quickHash([PK_HASH, starts.storedAs])})`;
  return { count: selectNamed({ events: "count(*)", instants }, batch), allInserted: allInserted(batch) };
}

/** The input for merging these events into the log. A reference without `as_of` refreshes those of the current version. */
function withPresent(input: WriteInput, events: Relation, starts: SourceDate): WriteInput {
  const eventLog = intoEventLog(input);
  if (input.output.followed.every(({ isAsOf }) => isAsOf)) return { ...eventLog, batch: events };
  const { start, current } = versionColumns(input);
  const isPresent = `${SCRATCH_PREFIX}is_present`;
  const batch = step(
    "placed_events",
    "Whether each event belongs to the current version of its entity",
    [events],
    `SELECT b.*, coalesce(b.${starts.converted.storedAs} >= t.${start}, true) AS ${isPresent} FROM ${events.name} b`,
    `LEFT JOIN ${input.dialect.table(input.table.target)} t ON t.${PK_HASH} = b.${PK_HASH} AND t.${current}`,
  );
  return { ...eventLog, batch, isPresent: `b.${isPresent}` };
}

function logMerge(eventLog: WriteInput, starts: SeenColumn): Merge {
  const { batch: events } = eventLog;
  const unique = [{ name: starts.storedAs, type: starts.type }];
  if (eventLog.since?.isTakenBack) return restatedLogMerge(eventLog, events, starts);
  const removed = withdrawnEvents(eventLog, events, starts);
  const reapply = eventLog.since !== undefined;
  const isRefreshed = referenceDiffers(eventLog);
  const isSame = allOf([
    `b.${CONTENT_DIGEST} = t.${CONTENT_DIGEST}`,
    isRefreshed === "false" ? "true" : `NOT (${isRefreshed})`,
  ]);
  if (!eventLog.source.reader.checksums) {
    // A source log gives an event again whenever an earlier one arrives, whether or not that has changed it.
    const rules: Rule[] = eventLog.source.sourceLog && !reapply ? [[isSame, null]] : [];
    return overwriteMerge({ ...withCorrections(eventLog, events), reapply }, unique, { rules, removed });
  }
  // What a table of the project has at an instant replaces what it had there.
  const rules: Rule[] = reapply
    ? []
    : [
        [`${isSame} AND (${anyOwnDiffers(eventLog)})`, "update_seen"],
        [isSame, null],
      ];
  return overwriteMerge({ ...eventLog, batch: events, order: [], reapply: true }, unique, { rules, removed });
}

/** What is taken back gives way to the batch, or is removed. What earlier runs logged is not transformed again. */
function restatedLogMerge(eventLog: WriteInput, events: Relation, starts: SeenColumn): Merge {
  const { dialect, source, stored } = eventLog;
  const at = starts.storedAs;
  const unique = [{ name: at, type: starts.type }];
  const takenBack = isLoggedEventTakenBack(eventLog, starts, "t");
  const removed = step(
    "taken_back",
    "The logged events that are taken back, and that the source no longer gives",
    [events],
    `SELECT * FROM ${dialect.table(stored.name)} t`,
    `ANTI JOIN ${events.name} b ON b.${PK_HASH} = t.${PK_HASH} AND b.${at} = t.${at}`,
    // A source log works its deletes out from later events, which may be older than the restatement.
    where(anyOf([takenBack, source.sourceLog ? `t.${DELETED}` : "false"])),
  );
  if (!source.sourceLog)
    return overwriteMerge({ ...eventLog, batch: events, replaces: takenBack, reapply: false }, unique, { removed });
  const stays = `b.${CONTENT_DIGEST} = t.${CONTENT_DIGEST} AND NOT ${takenBack}`;
  const rules: Rule[] = [
    [`${stays} AND (${anyOwnDiffers(eventLog)})`, "update_seen"],
    [stays, null],
  ];
  return overwriteMerge({ ...eventLog, batch: events, order: [], reapply: true }, unique, { rules, removed });
}

function winningEvents(input: MergeInput, starts: SeenColumn): Relation {
  const keys = input.order.map((key) => ({ ...key, sql: input.dialect.name(key.storedAs) }));
  return step(
    "winning_events",
    "One event for each entity and instant",
    [input.batch],
    selectList(rowColumns(input, "b")),
    `FROM ${input.batch.name} b`,
    `QUALIFY row_number() OVER (PARTITION BY ${PK_HASH}, ${starts.storedAs} ORDER BY ${orderBy(input.dialect, keys)}) = 1`,
  );
}

/** Inferred deletes are logged without values, since a late extract may change what an entity's last values were. */
function withDeleteEvents(eventLog: WriteInput, events: Relation, starts: SourceDate): Relation {
  const { dialect, table, inferredDeletes, source, batch } = eventLog;
  if (!inferredDeletes) return events;
  const zones = datingZones(table);
  const { entity, system, seenColumns } = source;
  const keysIn = (name: string): string => `SELECT ${entity.storedAs}, ${PK_HASH} FROM ${name} b`;
  const keys = seenColumns.includes(entity)
    ? step(
        "entity_keys",
        "The hash that the template has given each entity",
        [batch],
        keysIn(batch.name),
        "UNION",
        keysIn(dialect.table(table.target)),
      )
    : undefined;
  const values = {
    ...Object.fromEntries(rowNames(eventLog).map((name) => [name, "NULL"])),
    ...(system ? { [system.storedAs]: "a.system_name" } : {}),
    [PK_HASH]: keys ? `k.${PK_HASH}` : "a.entity",
    [DELETED]: "true",
    [INFERRED.storedAs]: "true",
    [starts.converted.storedAs]: zones
      ? dialect.convertZone("a.absent_from", zones.source, zones.target)
      : "a.absent_from",
    [starts.storedAs]: "a.absent_from",
    [entity.storedAs]: "a.entity",
  };
  return step(
    "events_and_deletes",
    "With a delete event for each absence from an extract",
    [events, inferredDeletes, keys],
    `SELECT * FROM ${events.name}`,
    "UNION ALL",
    selectList(rowColumns(eventLog, "a", values)),
    `FROM ${inferredDeletes.name} a`,
    keys && `JOIN ${keys.name} k ON k.${entity.storedAs} = a.entity`,
  );
}

function withLastValues(eventLog: MergeInput, logged: Relation, { storedAs: at }: SeenColumn): Relation {
  const lastSeen = `${SCRATCH_PREFIX}last_seen`;
  const running = `max(CASE WHEN ${INFERRED.storedAs} THEN NULL ELSE ${at} END) OVER (PARTITION BY ${PK_HASH} ORDER BY ${at})`;
  const pointers = step(
    "last_seen",
    "For each event, the instant of the last one that came as a row",
    [logged],
    selectList([PK_HASH, at, DELETED, `${running} AS ${lastSeen}`]),
    `FROM ${logged.name}`,
  );
  return step(
    "filled_events",
    "An inferred delete takes the values that its entity last had",
    [pointers, logged],
    selectList(rowColumns(eventLog, "seen", { [DELETED]: `e.${DELETED}`, [at]: `e.${at}` })),
    `FROM ${pointers.name} e`,
    `JOIN ${logged.name} seen ON seen.${PK_HASH} = e.${PK_HASH} AND seen.${at} = e.${lastSeen}`,
  );
}

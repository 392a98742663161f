import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { keepsHistory, type Versioning } from "../../model/table";
import { isAtomic, type Column } from "../../sql/data-type";
import { step, type Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import { intoEventLog } from "../event-log/silver-log";
import { datedVersionsMerge } from "../merge/dated-versions";
import type { Merge } from "../merge/merge";
import type { MergeInput } from "../merge/merge-input";
import { isSameRow } from "../merge/merge-statement";
import { overwriteMerge } from "../merge/overwrite";
import type { WriteInput } from "../merge/writes";
import { withAbsences } from "./absences";
import { recordKey, startOf } from "./replay";
import {
  AT,
  acceptedEvents,
  appliedStates,
  earlierEvents,
  earlierRecords,
  finalStates,
  goldenStates,
  type Replaying,
} from "./states";
import { restatedVersions, startingVersions, wantedVersions } from "./versions";

/** The statements that make the replayed entities' rows what they should be. */

export interface ReplayMerge {
  /** The rows as they should be, which are staged. */
  readonly wanted: Relation;
  /** The rows as they were. */
  readonly before: Relation;
  merge(staged: Relation): Merge;
}

/**
 * The target's comes first, so that the event log still shows which entities are to be replayed if that is cut short.
 * @param rows The source rows, each with its `RUN`.
 * @param batch Staged, with its rejected rows.
 */
export function replayMerges(replay: Replaying, rows: Relation, batch: Relation): ReplayMerge[] {
  const { table, plan, input, before, storedBefore } = replay;
  const events = acceptedEvents(replay, batch);
  const earlier = earlierEvents(replay, events);
  const { extract } = plan.reader.inferredDeletes ?? {};
  const statesFrom = (starting: Relation): Relation => {
    const applied = appliedStates(replay, starting, events);
    return extract ? withAbsences(replay, applied, starting, rows, extract) : applied;
  };
  const system = plan.grain?.seen;
  if (!table.resolution || !system) {
    return [
      keepsHistory(table)
        ? history(replay, (stored) => statesFrom(startingVersions(replay, stored, earlier)))
        : overwrite(input, before, finalStates("final_states", statesFrom(earlierRecords(replay, earlier)))),
    ];
  }

  const records = statesFrom(earlierRecords(replay, earlier));
  const golden = goldenStates(replay, records, table.resolution, system);
  const part = (name: string, operator: string): Relation =>
    step(
      name,
      "The golden records of those runs",
      [golden],
      `SELECT * FROM ${golden.name} WHERE ${AT} ${operator} ${startOf(replay)}`,
    );
  const goldenHistory = (stored: Relation): Relation => {
    const starting = startingVersions(replay, stored, finalStates("last_earlier", part("earlier_golden", "<")));
    const later = part("later_golden", ">=");
    return step(
      "golden_states",
      "After the starting versions",
      [starting, later],
      `SELECT * FROM ${starting.name}`,
      "UNION ALL",
      `SELECT * FROM ${later.name}`,
    );
  };
  const bySystem = [{ name: system.storedAs, type: system.type }];
  return [
    keepsHistory(table)
      ? history(replay, goldenHistory)
      : overwrite(input, before, finalStates("final_states", golden)),
    overwrite(intoEventLog(input), storedBefore, finalStates("final_records", records, recordKey(replay)), bySystem),
  ];
}

function history(replay: Replaying, statesAfter: (stored: Relation) => Relation): ReplayMerge {
  const { table, input, before } = replay;
  const versioning = table.strategy as Versioning;
  const stored = restatedVersions(replay);
  // A clock is in no source's zone.
  const unzoned = { ...targetInput(input), table: { ...table, timeZones: { ...table.timeZones, columns: [] } } };
  return {
    before,
    wanted: wantedVersions(replay, statesAfter(stored), stored, versioning),
    merge: (wanted) => datedVersionsMerge(unzoned, { stored, wanted }, versioning.openEnd),
  };
}

/** The write sequence is kept in the store that is written first. */
function targetInput(input: WriteInput): WriteInput {
  return showTable(input.table.target) === showTable(input.stored.name) ? input : { ...input, lastWrite: undefined };
}

function overwrite(input: WriteInput, before: Relation, wanted: Relation, unique: readonly Column[] = []): ReplayMerge {
  return {
    before,
    wanted,
    merge(batch) {
      const removed = step(
        "unfounded",
        "The stored rows that no source row accounts for any more",
        [before, batch],
        `SELECT * FROM ${before.name} t ANTI JOIN ${batch.name} b ON ${isSameRow(input.dialect, unique)}`,
      );
      return overwriteMerge({ ...targetInput(input), batch, keys: batch, order: [], reapply: true }, unique, {
        removed,
      });
    },
  };
}

/**
 * The same merge, which writes nothing if another run has changed these entities' rows since they were copied.
 * @param now The query of those rows as they are.
 */
export function unlessChanged(
  { dialect, output }: MergeInput,
  merge: Merge,
  before: Relation,
  now: Relation,
  dates: readonly string[],
): Merge {
  const names = [
    PK_HASH,
    DELETED,
    ...dates,
    ...output.seen.flatMap(({ name, type }) => (isAtomic(type) ? dialect.name(name) : [])),
  ];
  const checksum = `coalesce(sum(CAST(${dialect.rowHash(names)} AS DECIMAL(28, 0))), 0) AS ${CHECKSUM}`;
  const guarded = (changes: Relation): Relation =>
    step(
      "unchallenged",
      "Nothing is written if another run has changed these entities",
      [changes, before, now],
      `SELECT c.* FROM ${changes.name} c`,
      `CROSS JOIN (SELECT ${checksum} FROM ${before.name}) was CROSS JOIN (SELECT ${checksum} FROM ${now.name}) has`,
      `WHERE was.${CHECKSUM} = has.${CHECKSUM}`,
    );
  return {
    ...merge,
    over: (changes) => merge.over(guarded(changes)),
    insertion: undefined,
    filling: undefined,
    isSequenced: true,
  };
}

const CHECKSUM = `${SCRATCH_PREFIX}rows_checksum`;

import { EARLIEST_TIMESTAMP } from "../../base/time";
import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { keepsHistory, type Resolution } from "../../model/table";
import { allOf, where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import { storedArrival } from "../merge/corrections";
import { goldenRecords } from "../merge/golden-records";
import { rowColumns } from "../merge/merge-input";
import type { WriteInput } from "../merge/writes";
import { INFERRED, type SeenColumn } from "../readers/source-binding";
import { acceptedRows } from "../transform/expectations";
import { orderBy } from "../transform/sort-keys";
import { CLOSES, RUN, eventOrder, recordKey, startOf, type RunReplay } from "./replay";
import { arrivedSince, isTakenBack } from "./timeline";

/** From the transformed batches of all runs to each record's states. A state has the `rowColumns`, and its run as `AT`. */

export const AT = RUN.storedAs;
const RANK = `${SCRATCH_PREFIX}rank`;

export type Replaying = RunReplay & { readonly input: WriteInput };

export function stateColumns(
  { input }: Replaying,
  alias: string,
  at: string,
  instead?: Record<string, string>,
): string {
  return selectList([...rowColumns(input, alias, instead), `${at} AS ${AT}`]);
}

function recordColumns(replay: RunReplay): string[] {
  return [PK_HASH, ...recordKey(replay)];
}

/** The newest event first. A source's version comes before its own end. */
function newestFirst(replay: RunReplay): string {
  const { dialect, span } = replay;
  if (replay.isAsSeen) return `${AT} DESC`;
  const keys = eventOrder(replay).map((key) => ({ ...key, sql: dialect.name(key.storedAs) }));
  return orderBy(dialect, [
    ...keys,
    ...(span ? [{ sql: `${span.ends.converted.storedAs} IS NOT NULL`, descending: true }] : []),
  ]);
}

/** @param batch Staged, with its rejected rows. */
export function acceptedEvents(replay: Replaying, batch: Relation): Relation {
  const { table, span } = replay;
  const accepted = acceptedRows(table, batch);
  const ends = span?.ends.converted.storedAs;
  const closing = ends && {
    [DELETED]: `b.${DELETED} OR b.${CLOSES.storedAs}`,
    [ends]: `CASE WHEN b.${CLOSES.storedAs} THEN b.${ends} END`,
  };
  return step(
    "events",
    "The accepted rows of every run",
    [accepted],
    stateColumns(replay, "b", `b.${AT}`, closing || {}),
    `FROM ${accepted.name} b`,
  );
}

/** Each record's newest event from before the restated runs. */
export function earlierEvents(replay: Replaying, events: Relation): Relation {
  return step(
    "earlier_events",
    "The newest event of each that an earlier run read",
    [events],
    `SELECT * FROM ${events.name} WHERE ${AT} < ${startOf(replay)}`,
    `QUALIFY row_number() OVER (PARTITION BY ${recordColumns(replay).join(", ")} ORDER BY ${newestFirst(replay)}, ${AT} DESC) = 1`,
  );
}

/** Whether a stored row still has the order of an event from before the restated runs. */
export function isFromEarlierRun(replay: Replaying, alias: string): string {
  const { dialect, table, plan, span, input, restatement } = replay;
  if (span || plan.sourceLog) return "false";
  const arrival = storedArrival(input, alias);
  // Without dates to keep, a row that no successful run has read yet can stay as it is.
  return `NOT ${(keepsHistory(table) || table.resolution ? arrivedSince : isTakenBack)(dialect, restatement, arrival)}`;
}

/** For a store that is overwritten: what it held of each record before the restated runs. */
export function earlierRecords(replay: Replaying, earlier: Relation): Relation {
  const { dialect, plan, storedBefore } = replay;
  const [at, inferred] = [timestampValue(dialect, EARLIEST_TIMESTAMP), INFERRED.storedAs];
  // Whether an entity is absent from an extract is worked out again.
  const revived = plan.reader.inferredDeletes?.extract && {
    [DELETED]: `t.${DELETED} AND NOT coalesce(t.${inferred}, false)`,
    [inferred]: "false",
  };
  const kept = step(
    "kept_records",
    "The stored rows that earlier runs wrote",
    [storedBefore],
    stateColumns(replay, "t", at, revived),
    `FROM ${storedBefore.name} t`,
    where(isFromEarlierRun(replay, "t")),
  );
  const isSame = recordColumns(replay).map((name) => `k.${name} = p.${name}`);
  return step(
    "starting_states",
    "Where one has been overwritten since, its source row stands for it",
    [kept, earlier],
    `SELECT * FROM ${kept.name}`,
    "UNION ALL",
    stateColumns(replay, "p", at),
    `FROM ${earlier.name} p ANTI JOIN ${kept.name} k ON ${allOf(isSame)}`,
  );
}

/** The starting states, and each later event that is not older than what its record had by then. */
export function appliedStates(replay: Replaying, starting: Relation, events: Relation): Relation {
  const record = `PARTITION BY ${recordColumns(replay).join(", ")}`;
  const all = step(
    "all_states",
    "With the events of the restated runs",
    [starting, events],
    `SELECT * FROM ${starting.name}`,
    "UNION ALL",
    `SELECT * FROM ${events.name} WHERE ${AT} >= ${startOf(replay)}`,
  );
  const ranked = step(
    "ranked_states",
    "Counted from the newest",
    [all],
    `SELECT *, dense_rank() OVER (${record} ORDER BY ${newestFirst(replay)}) AS ${RANK} FROM ${all.name}`,
  );
  return step(
    "applied_states",
    "An event that comes after a newer one changes nothing",
    [ranked],
    stateColumns(replay, "s", `s.${AT}`),
    `FROM ${ranked.name} s`,
    `QUALIFY ${RANK} = min(${RANK}) OVER (${record} ORDER BY ${AT})`,
  );
}

export const NEXT_AT = `${SCRATCH_PREFIX}next_at`;

export function withNextState(replay: RunReplay, name: string, states: Relation): Relation {
  const next = `lead(${AT}) OVER (PARTITION BY ${recordColumns(replay).join(", ")} ORDER BY ${AT}) AS ${NEXT_AT}`;
  return step(name, "With the run of each record's next state", [states], `SELECT *, ${next} FROM ${states.name}`);
}

export function finalStates(name: string, states: Relation, key: readonly string[] = []): Relation {
  const last = `QUALIFY row_number() OVER (PARTITION BY ${[PK_HASH, ...key].join(", ")} ORDER BY ${AT} DESC) = 1`;
  return step(name, "The last state of each", [states], `SELECT * FROM ${states.name}`, last);
}

/** Each entity's golden record, at each run that changed one of its source records. */
export function goldenStates(
  replay: Replaying,
  records: Relation,
  resolution: Resolution,
  system: SeenColumn,
): Relation {
  const spans = withNextState(replay, "record_spans", records);
  const held = step(
    "held_records",
    "For each such run, the records that the entity had by then",
    [spans],
    stateColumns(replay, "s", `p.${AT}`),
    `FROM ${spans.name} s`,
    `JOIN (SELECT DISTINCT ${PK_HASH}, ${AT} FROM ${spans.name}) p`,
    `  ON p.${PK_HASH} = s.${PK_HASH} AND p.${AT} >= s.${AT} AND coalesce(p.${AT} < s.${NEXT_AT}, true)`,
  );
  return goldenRecords(replay.input, resolution, system, { records: held, apart: AT });
}

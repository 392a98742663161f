import { findNamed } from "../../base/names";
import { CONTENT_DIGEST, DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand } from "../../formats/hashes";
import { allOf, anyOf, where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import { isAfter } from "../readers/lower-bound";
import { INFERRED, storedArrivalOf, type SeenColumn } from "../readers/source-binding";
import { STALE_CHECKSUM } from "../readers/upstream";
import { isUsable, storedEntity } from "../readers/watermark";
import { BATCH_PK_HASH, sourceKeyHash } from "../transform/deduplicate";
import type { OutputPlan } from "../transform/output-plan";
import { sortValues } from "./merge-input";
import type { WriteInput } from "./writes";

/**
 * Applying rows that were corrected in place. The stored row then comes from an event that no longer exists, and must
 * not outrank its own correction. An event that retention has dropped no longer exists either, and still counts. The
 * two are told apart by arrival, since retention drops the oldest rows first.
 */

const FIRST_ARRIVAL = `${SCRATCH_PREFIX}first_arrival`;
const LAST_ARRIVAL = `${SCRATCH_PREFIX}last_arrival`;

/** When the event behind a row of the batch or the store arrived. */
export function storedArrival(
  {
    dialect,
    source: { watermark },
    output,
  }: Pick<WriteInput, "dialect" | "source"> & { readonly output: Pick<OutputPlan, "seen"> },
  alias?: string,
): string {
  const { type } = findNamed(output.seen, watermark.storedAs) ?? watermark;
  return storedArrivalOf(
    dialect,
    watermark,
    columnOperand(dialect, { name: watermark.storedAs, type }, alias).sql,
    type,
  );
}

/** The input for merging these rows. Under `--since`, it says which of them replace what is stored. */
export function withCorrections(input: WriteInput, batch: Relation): WriteInput {
  const { dialect, since, order, stored } = input;
  // A table that no longer reads extracts must not revive what they deleted, by reading its last row again.
  const hadExtracts = findNamed(stored.columns, INFERRED.storedAs) !== undefined;
  const wasInferred = `coalesce(t.${INFERRED.storedAs} AND t.${DELETED}, false)`;
  const isFinal = hadExtracts && !order.some(({ name }) => name === INFERRED.name) ? wasInferred : undefined;
  if (since === undefined || order.length === 0 || !input.targetHasRows) return { ...input, batch, isFinal };

  const arrival = storedArrival(input, "t");
  const wasReadAgain = `${arrival} BETWEEN b.${FIRST_ARRIVAL} AND b.${LAST_ARRIVAL}`;
  const content = order.findIndex(({ storedAs }) => storedAs === CONTENT_DIGEST);
  const isTie = order.slice(0, content).map((key) => sortValues(dialect, key).join(" IS NOT DISTINCT FROM "));
  // If the stored event were still in the source, it would have been read, and would have won its tie within the batch.
  const wasAskedFor = since.from ? `coalesce(${isAfter(dialect, arrival, since.from)}, true)` : "true";
  const isGone = content < 0 ? "false" : allOf([wasAskedFor, ...isTie]);
  const replaces = allOf([`(${anyOf([wasReadAgain, isGone])})`, hadExtracts ? `NOT ${wasInferred}` : "true"]);
  return { ...input, batch: withArrivals(input, batch), replaces, isFinal };
}

function withArrivals(input: WriteInput, batch: Relation): Relation {
  const { dialect, table, source, read } = input;
  const hash = sourceKeyHash(dialect, table, source);
  const system = table.resolution && source.system;
  const { arrival } = source.watermark;
  const arrivals = step(
    "arrivals",
    "When the first and the last of the rows that were read of each entity arrived",
    [read.incremental],
    selectList([
      `${hash} AS entity`,
      `${system?.sql ?? "''"} AS system_name`,
      `min(${arrival}) AS first_at`,
      `max(${arrival}) AS last_at`,
    ]),
    `FROM ${read.incremental.name}`,
    where(isUsable(dialect, source)),
    "GROUP BY 1, 2",
  );
  const own = storedArrival(input, "b");
  return step(
    "with_arrivals",
    "A stored event that arrived in that time has been read again, as it is now",
    [batch, arrivals],
    `SELECT b.*, coalesce(a.first_at, ${own}) AS ${FIRST_ARRIVAL}, coalesce(a.last_at, ${own}) AS ${LAST_ARRIVAL}`,
    `FROM ${batch.name} b`,
    `LEFT JOIN ${arrivals.name} a ON ${allOf([`a.entity = b.${PK_HASH}`, system ? `a.system_name = b.${system.storedAs}` : "true"])}`,
  );
}

/** The logged events that the source has moved to another instant, or taken back. Undefined if there can be none. */
export function withdrawnEvents(input: WriteInput, events: Relation, instant: SeenColumn): Relation | undefined {
  const { source, output, read } = input;
  const at = instant.storedAs;
  const { checksums } = source.reader;
  const candidates = checksums ? staleEvents(input, checksums.checksum) : movedEvents(input, events, at);
  if (!candidates) return undefined;
  const entity = source.reader.changesInPlace
    ? `d.${source.entity.name} = ${storedEntity(source, output.seen, "g")}`
    : `d.${BATCH_PK_HASH} = g.${PK_HASH}`;
  return step(
    "withdrawn_events",
    "Those whose instant the source no longer has",
    [candidates, read.deduplicated, events],
    `SELECT * FROM ${candidates.name} g`,
    `ANTI JOIN ${read.deduplicated.name} d ON ${entity} AND d.${instant.name} = g.${at}`,
    `ANTI JOIN ${events.name} b ON b.${PK_HASH} = g.${PK_HASH} AND b.${at} = g.${at}`,
  );
}

function staleEvents({ dialect, stored, read: { changed } }: WriteInput, checksum: SeenColumn): Relation | undefined {
  return (
    changed &&
    step(
      "stale_events",
      "The logged events whose source rows have changed or gone",
      [changed],
      `SELECT * FROM ${dialect.table(stored.name)}`,
      `WHERE ${checksum.storedAs} IN (SELECT ${STALE_CHECKSUM} FROM ${changed.name} c)`,
    )
  );
}

/** Retention by event time also leaves part of a delivery, but only its later events, which the log has already. */
function movedEvents(input: WriteInput, events: Relation, at: string): Relation | undefined {
  const { dialect, stored, since } = input;
  if (since === undefined) return undefined;
  const log = dialect.table(stored.name);
  const deliveries = step(
    "deliveries",
    "The earliest event that arrived at each time, and whether any is new to the log",
    [events],
    `SELECT b.${PK_HASH}, ${storedArrival(input, "b")} AS arrived, min(b.${at}) AS first_at, count(*) > count(t.${at}) AS has_new`,
    `FROM ${events.name} b LEFT JOIN ${log} t ON t.${PK_HASH} = b.${PK_HASH} AND t.${at} = b.${at}`,
    "GROUP BY 1, 2",
  );
  return step(
    "redelivered_events",
    "The logged events that arrived together with one that was read again",
    [deliveries],
    `SELECT t.* FROM ${log} t`,
    `JOIN ${deliveries.name} d ON d.${PK_HASH} = t.${PK_HASH} AND d.arrived = ${storedArrival(input, "t")}`,
    `WHERE d.has_new OR t.${at} > d.first_at`,
  );
}

/** Whether a restatement takes this row of an event log back. A delete that was inferred has no arrival. */
export function isLoggedEventTakenBack(
  input: Pick<WriteInput, "dialect" | "source" | "since"> & { readonly output: Pick<OutputPlan, "seen"> },
  instant: SeenColumn,
  alias?: string,
): string {
  const { isTakenBack, deletesFrom } = input.since ?? {};
  const ofRow = isTakenBack?.(storedArrival(input, alias)) ?? "false";
  if (!input.source.reader.inferredDeletes) return `(${ofRow})`;
  const prefix = alias === undefined ? "" : `${alias}.`;
  const ofDelete = deletesFrom === undefined ? "false" : `${prefix}${instant.storedAs} >= ${deletesFrom}`;
  return `CASE WHEN ${prefix}${INFERRED.storedAs} THEN ${ofDelete} ELSE ${ofRow} END`;
}

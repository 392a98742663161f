import { isFinal } from "../../base/conflicts";
import { changedInFeed } from "../../compile/readers/change-feed";
import { selectAll, type Relation } from "../../sql/steps";
import type { Attempt } from "../pipeline";
import { readCounts } from "../results";
import type { BoundSource, IdleCheck, SourceProgress } from "./source";

/** The rows of the changed entities, where the source can say which those are. Undefined if all must be compared. */
export async function stageKnownChanges(
  run: Attempt,
  source: BoundSource,
  { progress }: IdleCheck,
): Promise<Relation | undefined> {
  if (!progress) return undefined;
  return (source.plan.reader.recentWrites ? stageRecentWrites : stageFeedChanges)(run, source, progress);
}

/** Undefined if an entity has changed that the source has not written since the last run. */
async function stageRecentWrites(
  { warehouse, writer }: Attempt,
  source: BoundSource,
  { totals, lastRead }: SourceProgress,
): Promise<Relation | undefined> {
  const writes = source.plan.reader.recentWrites;
  if (!writes || !totals) return undefined;
  const changed = await writer.stage(selectAll(writes.changedEntities(source, source.relation, lastRead)));
  const { differences } = await readCounts(warehouse, writes.differencesSql(source, source.stored, changed, totals));
  return differences === 0 ? changed : undefined;
}

async function stageFeedChanges(
  { writer }: Attempt,
  source: BoundSource,
  progress: SourceProgress,
): Promise<Relation | undefined> {
  const feed = await source.pinned?.changesSince?.(progress.lastRead);
  if (!feed || !(await progress.isOnlyChange(feed.after))) return undefined;
  const changed = changedInFeed(source, source.relation, source.stored, feed.relation);
  if (!changed) return undefined;
  // The feed may have been off for some of those commits, or been vacuumed. Any other cause fails the comparison too.
  return writer.stage(selectAll(changed)).catch((error: unknown) => {
    if (isFinal(error)) return undefined;
    throw error;
  });
}

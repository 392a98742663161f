import type { Reading, StoredRows } from "../../compile/readers/reader";
import { selectAll, type Relation } from "../../sql/steps";
import type { Attempt } from "../pipeline";
import { readCounts } from "../results";
import type { SourceProgress } from "./idle";

/** The rows of the entities that the source has written since the last run. Undefined if any other has changed too. */
export async function stageRecentWrites(
  { warehouse, writer }: Attempt,
  source: Reading & { readonly relation: string; readonly stored: StoredRows },
  { writes, totals, lastRead }: SourceProgress,
): Promise<Relation | undefined> {
  const changed = await writer.stage(selectAll(writes.changedEntities(source, source.relation, lastRead)));
  const { differences } = await readCounts(warehouse, writes.differencesSql(source, source.stored, changed, totals));
  return differences === 0 ? changed : undefined;
}

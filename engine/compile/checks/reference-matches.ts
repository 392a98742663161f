import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { keepsHistory, type Table } from "../../model/table";
import { countIf, where } from "../../sql/conditions";
import { clauses } from "../../sql/layout";
import { selectNamed, step, type NamedQuery, type Relation } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import type { Reading } from "../readers/reader";
import { strategyOf } from "../strategies/registry";
import type { ReferenceView } from "../transform/reference-views";
import { ROW_CHECKSUM, joinedReferences, matchColumn } from "../transform/references";

/** Which rows have matched a reference, and which of those matches no longer hold. */

export const STALE_KEY = `${SCRATCH_PREFIX}stale_key`;

interface Following extends Omit<Reading, "from"> {
  readonly references: readonly ReferenceView[];
  readonly stores: { readonly eventLog?: { readonly name: TableName } };
}

/**
 * The `STALE_KEY` of each entity that has a row whose reference row has changed or gone, and whether that row `was_matched`.
 * A row that matched nothing is always among them. The target is searched beside its event log, since a run may have died
 * between writing the two.
 */
export function staleEntities({ dialect, table, plan, references, stores }: Following): Relation {
  const isCurrent = keepsHistory(table) ? dialect.name(table.versionColumns.current) : "true";
  // An inferred delete has no source row to transform.
  const hasSourceRow = plan.reader.appendsOnly ? "true" : `NOT coalesce(${DELETED}, false)`;
  const views = references.filter(({ reference }) => reference.refreshes);
  const searches = views.flatMap(({ name: view, reference }) => {
    const { name } = matchColumn(reference);
    const followsPast = reference.asOf !== undefined && strategyOf(table).isDatedBySource;
    const search = (store: TableName, among: string): string =>
      clauses(
        `SELECT ${PK_HASH}, ${name} AS checksum FROM ${dialect.table(store)} t`,
        `ANTI JOIN ${view} r ON r.${ROW_CHECKSUM} = t.${name}`,
        where(among, hasSourceRow),
      );
    const log = followsPast || table.resolution ? stores.eventLog : undefined;
    return [search(table.target, followsPast ? "true" : isCurrent), ...(log ? [search(log.name, "true")] : [])];
  });
  const rows = step(
    "stale_rows",
    "The stored rows that match no row of a reference as it is now",
    views,
    searches.join("\nUNION ALL\n"),
  );
  return step(
    "stale_entities",
    "Their entities",
    [rows],
    `SELECT ${PK_HASH} AS ${STALE_KEY}, count(checksum) > 0 AS was_matched FROM ${rows.name} GROUP BY ${PK_HASH}`,
  );
}

/** For each joined reference, the batch's rows that it does not match, under the name of its `matchColumn`. */
export function unmatchedCountsSql(table: Table, batch: Relation): NamedQuery<string> {
  const names = joinedReferences(table).map((reference) => matchColumn(reference).name);
  return selectNamed(Object.fromEntries(names.map((name) => [name, countIf(`b.${name} IS NULL AND NOT ${DELETED}`)])), {
    name: `${batch.name} b`,
  });
}

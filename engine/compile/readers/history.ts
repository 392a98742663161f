import { PK_HASH } from "../../formats/engine-columns";
import { where } from "../../sql/conditions";
import { selectNamed, step, type NamedQuery, type Relation } from "../../sql/steps";
import type { Reader, Reading, StoredRows } from "./reader";
import type { Span } from "./source-dates";
import { rowsOfEntities } from "./versions";
import { isNew, isUsable, storedEntity } from "./watermark";

/** The reader of a historical load, which takes only the entities that the target has never held. */
export function historyReader(versions: Reader): Reader {
  return {
    ...versions,
    changedEntities: (reading, source, stored) =>
      rowsOfEntities(reading, source, unheldEntities(reading, source, stored)),
  };
}

/** Those with a new version that could be passed through. */
export function unheldEntities(reading: Reading, source: string, stored: StoredRows): Relation {
  const { dialect, plan } = reading;
  const arrived = step(
    "versioned_entities",
    "The entities that have a new version in the source",
    [],
    `SELECT DISTINCT ${plan.entity.sql} AS entity FROM ${source}`,
    where(plan.reader.checksums || !reading.from ? "true" : `(${isNew(reading)})`, isUsable(dialect, plan)),
  );
  return step(
    "unheld_entities",
    "Those that the target has never held",
    [arrived],
    `SELECT entity FROM ${arrived.name} a`,
    `ANTI JOIN ${dialect.table(stored.name)} t ON ${storedEntity(plan, stored.columns)} = a.entity`,
  );
}

/** The batch without the entities that the target holds, as one may be whose key the template alters. */
export function withoutHeldEntities({ dialect, table }: Pick<Reading, "dialect" | "table">, batch: Relation): Relation {
  return step(
    "unheld_rows",
    "A historical load leaves alone whatever the target holds",
    [batch],
    `SELECT * FROM ${batch.name} b`,
    `ANTI JOIN ${dialect.table(table.target)} t ON t.${PK_HASH} = b.${PK_HASH}`,
  );
}

/** Counts the closed versions that were read, and that start before all that the target has of their entities. */
export function unloadedHistorySql(
  { dialect, table, plan }: Reading,
  { starts, ends }: Span,
  incremental: Relation,
  stored: StoredRows,
): NamedQuery<"early_versions"> {
  const closed = step(
    "closed_versions",
    "The closed versions that were read",
    [incremental],
    `SELECT ${plan.entity.sql} AS entity, ${starts.converted.sql} AS starts_at FROM ${incremental.name}`,
    `WHERE ${ends.sql} > ${starts.sql}`,
  );
  const entity = storedEntity(plan, stored.columns);
  const first = step(
    "first_starts",
    "When the stored history of their entities starts",
    [closed],
    `SELECT ${entity} AS entity, min(${dialect.name(table.versionColumns.start)}) AS starts_at FROM ${dialect.table(stored.name)}`,
    `WHERE ${entity} IN (SELECT entity FROM ${closed.name}) GROUP BY ${entity}`,
  );
  const early = step(
    "early_versions",
    "The versions from before that",
    [closed, first],
    `SELECT c.entity FROM ${closed.name} c JOIN ${first.name} f ON f.entity = c.entity AND c.starts_at < f.starts_at`,
  );
  return selectNamed({ early_versions: "count(*)" }, early);
}

import { DELETED, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { countIf, where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { selectNamed, step, type NamedQuery, type Relation } from "../../sql/steps";
import type { Reading, RecentWrites, SourceTotals, StoredRows } from "./reader";
import type { SeenColumn } from "./source-binding";
import { storedEntity } from "./watermark";

/**
 * A shortcut for a source that numbers its writes: only the entities that it has written since the last run are read.
 * A removed row or an edit by hand has no number. So the shortcut is taken only if the checksums of all other entities,
 * combined by XOR, are the same in the source as stored.
 */

export interface RowChecksums {
  readonly rowHash: string;
  /** Equal for the source rows of one entity. */
  readonly group: string;
  /** The XOR of `rowHash` over those rows. */
  readonly checksum: SeenColumn;
}

/** A condition that spares the scan most rows, and the step that it reads. */
export interface KeyFilter {
  readonly keys: Relation;
  readonly condition: string;
}

/** @param rowsOf Gives the source rows of each `row_group` that pass the filter. */
export function recentWrites(
  checksums: RowChecksums,
  rowsOf: (reading: Reading, source: string, groups: Relation, filter?: KeyFilter) => Relation,
): RecentWrites {
  const totals = {
    row_count: "count(*)",
    checksum: `CAST(coalesce(bit_xor(${checksums.rowHash}), 0) AS STRING)`,
    last_write: `coalesce(max(${WRITE_SEQUENCE}), 0)`,
  };
  return {
    totalsSql: (source) => selectNamed(totals, { name: source }),
    changedEntities(reading, source, after) {
      const written = (name: string, purpose: string, item: string): Relation =>
        step(name, purpose, [], `SELECT ${item} FROM ${source}`, where(`${WRITE_SEQUENCE} > ${after}`));
      const purpose = "The entities that the source has written since the last run";
      const groups = written("written_groups", purpose, `${checksums.group} AS row_group`);
      const [key] = reading.plan.key;
      if (!key) return rowsOf(reading, source, groups);
      // A filter on a plain column lets the engine skip the other columns. If it misses a row, the checksums differ.
      // It is a step of its own, since DuckDB makes no Bloom filter from a step that is read twice.
      const column = reading.dialect.name(key.name);
      const keys = written("written_keys", "The first column of their keys", column);
      return rowsOf(reading, source, groups, {
        keys,
        condition: `${column} IN (SELECT ${column} FROM ${keys.name} w)`,
      });
    },
    differencesSql: (...input) => differencesSql(checksums, ...input),
  };
}

function differencesSql(
  { rowHash, checksum }: RowChecksums,
  { dialect, plan }: Reading,
  stored: StoredRows,
  changed: Relation,
  totals: SourceTotals,
): NamedQuery<"differences"> {
  const entity = storedEntity(plan, stored.columns);
  const isChanged = `${entity} IN (SELECT ${plan.entity.name} FROM ${changed.name} c)`;
  const table = dialect.table(stored.name);
  const parts = step(
    "checksums",
    "Of the changed entities and of all, in the source and as stored. They cancel out if the others are up to date",
    [changed],
    `SELECT CAST(${dialect.string(totals.checksum)} AS BIGINT) AS checksum, 0 AS unchecked_rows`,
    "UNION ALL",
    `SELECT bit_xor(${rowHash}), 0 FROM ${changed.name}`,
    "UNION ALL",
    `SELECT bit_xor(${checksum.storedAs}), 0 FROM ${table}`,
    where(stored.isCurrent, isChanged),
    "UNION ALL",
    selectList([`bit_xor(${checksum.storedAs})`, countIf(`${checksum.storedAs} IS NULL AND NOT ${DELETED}`)]),
    `FROM ${table}`,
    where(stored.isCurrent),
  );
  return selectNamed({ differences: "CASE WHEN bit_xor(checksum) = 0 THEN sum(unchecked_rows) ELSE 1 END" }, parts);
}

import { findNamed, hasName } from "../../base/names";
import { shortDigest } from "../../formats/digest";
import { DELETED, SCRATCH_PREFIX, SOURCE_CHECKSUM, WRITE_SEQUENCE, isReservedName } from "../../formats/engine-columns";
import { columnOperand } from "../../formats/hashes";
import { untrimmed } from "../../formats/unified-event-log";
import { NO_WATERMARK } from "../../model/table";
import { allOf, anyOf, countIf, where } from "../../sql/conditions";
import { BIGINT, STRING } from "../../sql/data-type";
import { clauses, selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import { orderingColumns } from "../transform/column-roles";
import { sortable } from "../transform/sort-keys";
import { templateMayDropRows } from "../transform/template";
import type { Checksums, Reader, Reading, RecentWrites, StoredRows } from "./reader";
import { recentWrites, type KeyFilter } from "./recent-writes";
import { seenValue, type Binding, type SeenColumn } from "./source-binding";
import type { Span } from "./source-dates";
import { IN_SOURCE, goneEntities, sourceDeletes, storedOrNull, versionReader } from "./versions";
import { isNew, storedEntity } from "./watermark";

/**
 * The reader of another table of the project, and of a source that has no watermark. Rows there are corrected, moved and
 * removed whatever any clock says, so no watermark can find them. Instead, each stored row has a checksum of its entity's
 * source rows, and a run reads the entities whose checksum is not stored.
 */

/** In the placeholder of a stored row that the source no longer has: that row's checksum. */
export const STALE_CHECKSUM = `${SCRATCH_PREFIX}stale_checksum`;

interface Comparison extends Checksums {
  /** Equal for the source rows that share a checksum. */
  readonly group: string;
  /** The checksum, as an aggregate. */
  readonly sum: string;
  /** The hash of one row, if the checksum is the XOR of these. */
  readonly rowHash?: string;
}

/** The `entity` and `checksum` of whatever is stored, and has left the source. */
type Gone = (reading: Reading, stored: StoredRows, stale: Stale) => Relation | undefined;

interface Stale {
  /** The stored rows whose checksum the source does not have. */
  readonly rows: Relation;
  /** The source rows that are read. */
  readonly read: Relation;
  /** True of a stored row that came from this source. */
  readonly isFromSource: string;
}

/** For a table that keeps each entity's present state. */
export function upstreamStateReader(binding: Binding, span: Span | undefined): Reader {
  const comparison = comparisonOf(binding, []);
  const dates = span ? [span.starts.converted, span.ends.converted] : [];
  const gone: Gone = (reading, stored, { rows, read, isFromSource }) => {
    // A row that was stored without a checksum has the start of its source's version, if it came from one.
    const start = span ? storedOrNull(stored, span.starts.converted) : "NULL";
    const isWhole = reading.table.watermark.column === NO_WATERMARK;
    const isOurs = isWhole ? "true" : `coalesce(${isFromSource}, ${start} IS NOT NULL)`;
    return unreadEntities(reading, stored, rows, read, allOf([isOurs, `NOT ${DELETED}`]));
  };
  return {
    ...readerOf(comparison, gone),
    recentWrites: recentWritesOf(binding, comparison),
    inferredDeletes: goneEntities([...dates, comparison.checksum], span?.ends.converted),
  };
}

/** For a table that keeps every version. */
export function upstreamVersionsReader(binding: Binding, { starts }: Span): Reader {
  return readerOf(comparisonOf(binding, []), (reading, stored, { rows, read, isFromSource }) => {
    const deletes = reading.from ? undefined : sourceDeletes(reading, starts);
    const isDeleted = deletes
      ? `${storedEntity(reading.plan, stored.columns)} IN (SELECT entity FROM ${deletes.name})`
      : "false";
    return unreadEntities(reading, stored, rows, read, anyOf([isFromSource, isDeleted]), deletes);
  });
}

/**
 * For a table that takes the source's rows as events, each with a checksum of its own. An SCD1 source overwrites its
 * rows, so only a history can take an event back.
 */
export function upstreamEventsReader(binding: Binding, instant: SeenColumn): Reader {
  return readerOf(comparisonOf(binding, [instant.sql]), ({ plan, table }, stored, { rows, isFromSource }) => {
    if (!table.upstream?.versions) return undefined;
    const items = [
      `${storedEntity(plan, stored.columns)} AS entity`,
      `${findNamed(stored.columns, SOURCE_CHECKSUM) ? SOURCE_CHECKSUM : "NULL"} AS checksum`,
    ];
    const purpose = "The logged events that the source has changed or removed";
    return step("gone", purpose, [rows], selectList(items), `FROM ${rows.name}`, where(isFromSource));
  });
}

/** The seen columns that a reader needs for this, if it is one of these. */
export function checksumColumns({ checksums }: Reader): SeenColumn[] {
  return checksums ? [checksums.checksum, checksums.origin] : [];
}

function comparisonOf({ dialect, table, columns, entityParts }: Binding, grain: readonly string[]): Comparison {
  const compared = columns.filter(({ name }) => !isReservedName(name) || hasName(orderingColumns(table), name));
  const rowHash = dialect.rowHash(
    compared.map((column) => sortable(untrimmed(dialect), columnOperand(dialect, column))),
  );
  const group = dialect.rowHash([...entityParts, ...grain]);
  // Two equal rows would cancel out under XOR. A Silver or unified table has none, unless it is exploded.
  const mayRepeatRows = table.upstream?.isOutside ?? table.upstream?.mayRepeatRows ?? table.shaping !== undefined;
  const total = (window: string): string =>
    mayRepeatRows
      ? dialect.rowHash([`sum(CAST(${rowHash} AS DECIMAL(28, 0)))${window}`])
      : `bit_xor(${rowHash})${window}`;
  return {
    compared,
    sum: total(""),
    rowHash: mayRepeatRows ? undefined : rowHash,
    group,
    checksum: { ...seenValue("checksum", BIGINT, total(` OVER (PARTITION BY ${group})`)), isWindow: true },
    origin: seenValue("origin", STRING, dialect.string(shortDigest(showTable(table.source)))),
  };
}

/** An entity that the template drops has no stored checksum, so the shortcut would be tried in vain on every run. */
function recentWritesOf(
  { table, columns }: Binding,
  { rowHash, group, checksum }: Comparison,
): RecentWrites | undefined {
  if (rowHash === undefined || !findNamed(columns, WRITE_SEQUENCE) || templateMayDropRows(table)) return undefined;
  return recentWrites({ rowHash, group, checksum }, (reading, source, groups, filter) =>
    withPlaceholders(reading, rowsOfGroups(reading, source, group, groups, filter), undefined),
  );
}

function readerOf(comparison: Comparison, gone: Gone): Reader {
  return {
    ...versionReader,
    checksums: comparison,
    changedEntities: (reading, source, stored) => changedRows(reading, source, stored, comparison, gone),
  };
}

function changedRows(
  reading: Reading,
  source: string,
  stored: StoredRows,
  comparison: Comparison,
  gone: Gone,
): Relation {
  const { dialect } = reading;
  const { group, sum, checksum, origin } = comparison;
  const sums = step(
    "source_checksums",
    "One checksum for each entity of the source",
    [],
    selectList([`${group} AS row_group`, `${sum} AS checksum`, `${countIf(isNew(reading))} AS rows_asked_for`]),
    `FROM ${source}`,
    `GROUP BY ${group}`,
  );
  const storedSum = `CAST(${storedOrNull(stored, checksum)} AS BIGINT)`;
  const current = step(
    "current_rows",
    "The stored rows that stand for the source's",
    [],
    `SELECT * FROM ${dialect.table(stored.name)}`,
    where(stored.isCurrent),
  );
  const groups = step(
    "changed_groups",
    "The entities whose checksum is not stored, and any that are to be read again",
    [sums, current],
    `SELECT row_group FROM ${sums.name} s`,
    "WHERE rows_asked_for > 0",
    `  OR NOT EXISTS (SELECT 1 FROM (SELECT ${storedSum} AS checksum FROM ${current.name}) t WHERE t.checksum = s.checksum)`,
    reading.from?.orAgain && `UNION ALL\nSELECT ${group} FROM ${source} WHERE ${reading.from.orAgain}`,
  );
  const read = rowsOfGroups(reading, source, group, groups);
  const rows = step(
    "stale_rows",
    "The stored rows whose checksum the source does not have",
    [current, sums],
    `SELECT * FROM ${current.name} t`,
    `WHERE NOT EXISTS (SELECT 1 FROM ${sums.name} s WHERE s.checksum = ${storedSum})`,
  );
  const isFromSource = `CAST(${storedOrNull(stored, origin)} AS STRING) = ${origin.sql}`;
  return withPlaceholders(reading, read, gone(reading, stored, { rows, read, isFromSource }));
}

function rowsOfGroups(
  { dialect, plan }: Reading,
  source: string,
  group: string,
  groups: Relation,
  filter?: KeyFilter,
): Relation {
  const names = plan.columns.map(({ name }) => dialect.name(name));
  return step(
    "read_rows",
    "Every source row of those entities",
    [groups, filter?.keys],
    selectList([...names, `${plan.entity.sql} AS ${plan.entity.name}`]),
    `FROM ${source}`,
    where(filter?.condition ?? "true", `${group} IN (SELECT row_group FROM ${groups.name})`),
  );
}

function withPlaceholders({ plan }: Reading, read: Relation, placeholders: Relation | undefined): Relation {
  return step(
    "changed_rows",
    "Those rows, and an empty one for whatever is stored and has left the source",
    [read, placeholders],
    `SELECT *, true AS ${IN_SOURCE}, CAST(NULL AS BIGINT) AS ${STALE_CHECKSUM} FROM ${read.name}`,
    placeholders &&
      clauses(
        "UNION ALL",
        `SELECT ${plan.columns.map(() => "NULL").join(", ")}, entity, false, checksum FROM ${placeholders.name}`,
      ),
  );
}

function unreadEntities(
  { plan }: Reading,
  stored: StoredRows,
  stale: Relation,
  read: Relation,
  condition: string,
  input?: Relation,
): Relation {
  return step(
    "gone",
    "The stored entities that have no row left in the source",
    [stale, read, input],
    "SELECT entity, CAST(NULL AS BIGINT) AS checksum",
    `FROM (SELECT DISTINCT ${storedEntity(plan, stored.columns)} AS entity FROM ${stale.name} ${where(condition)}) e`,
    `ANTI JOIN ${read.name} r ON r.${plan.entity.name} = e.entity`,
  );
}

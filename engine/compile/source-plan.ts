import {
  CONTENT_DIGEST,
  DELETED,
  SCRATCH_PREFIX,
  SEEN_PREFIX,
  isEngineColumn,
  remembersContent,
} from "../project/engine-columns";
import { CurationError } from "../project/errors";
import type { Table } from "../project/model";
import { findNamed, hasName, sameName, suggest } from "../project/names";
import { STRING, isTimestamp, showType, type Column } from "../project/sql/data-type";
import { showTable } from "../project/sql/table-name";

/** A table's metadata, bound to the columns that its source really has. */
export interface SourcePlan {
  readonly columns: readonly Column[];
  readonly watermark: Column;
  readonly key: readonly Column[];
  readonly businessKey: readonly Column[];
  /** What `_diff_hash` is made of, where it is computed over the source. */
  readonly tracked?: readonly Column[];
  readonly deleted?: Column;
  /** Decides which of an entity's events is the newer, within a batch and across batches alike. */
  readonly order: readonly OrderKey[];
}

export interface OrderKey extends Column {
  readonly descending: boolean;
  /** The target column that remembers this value of the entity's newest event. */
  readonly storedAs: string;
}

/** The digest of a source row, where one is needed to break ties. */
export const CONTENT = `${SCRATCH_PREFIX}content`;

export function planSource(table: Table, columns: readonly Column[]): SourcePlan {
  const source = showTable(table.source);
  const need = (name: string, role: string, remedy: string = ""): Column =>
    needColumn(columns, name, `${source} has no column "${name}", which ${table.file} names as ${role}.${remedy}`);
  if (findNamed(columns, "__START_AT") && findNamed(columns, "__END_AT")) {
    throw new CurationError(
      `${source} has __START_AT and __END_AT. Such a source deletes by closing a version, and reading that is not ` +
        "supported yet. Read a table without them.",
    );
  }
  const reserved = columns.find(({ name }) => name.toLowerCase().startsWith(SCRATCH_PREFIX));
  if (reserved)
    throw new CurationError(`${source} has a column ${reserved.name}, a name that the engine needs. Rename it.`);

  const { sourceSystemColumn, businessColumns, hashColumns } = table.key;
  if (sourceSystemColumn !== undefined) {
    need(sourceSystemColumn, "the source system", ' If there is none, set "source_system_column" to null.');
  }
  const watermark = need(table.watermark.column, "the watermark");
  if (!isTimestamp(watermark.type) && !["date", "string"].includes(watermark.type.kind)) {
    throw new CurationError(
      `The watermark ${source}.${watermark.name} is ${showType(watermark.type)}. Name a TIMESTAMP as "watermark_column".`,
    );
  }
  const tracksSource = table.changeHash !== undefined && table.template?.hashes !== "output";
  const tracked =
    (tracksSource ? table.changeHash.columns?.map((name) => need(name, "a tracked column")) : undefined) ??
    columns.filter(({ name }) => isBusinessColumn(table, name) && isRead(table, name));
  return {
    columns,
    watermark,
    key: hashColumns.map((name) => need(name, "a key")),
    businessKey: businessColumns.map((name) => need(name, "a key")),
    tracked: tracksSource ? tracked : undefined,
    deleted: findNamed(columns, DELETED),
    order: planOrder(table, columns, watermark, (name) => need(name, "a dedup order column")),
  };
}

export function needColumn<T extends Column>(columns: readonly T[], name: string, problem: string): T {
  const column = findNamed(columns, name);
  if (column) return column;
  throw new CurationError(
    `${problem} ${suggest(
      name,
      columns.map((known) => known.name),
    )}`,
  );
}

/** The columns that are tracked when the metadata lists none. */
export function isBusinessColumn(table: Table, name: string): boolean {
  const others = [table.watermark.column, ...table.dedupOrder.map(({ column }) => column), DELETED];
  const { start, end, current } = table.versionColumns;
  return !isEngineColumn(table, name) && !hasName([...others, start, end, current], name);
}

function isRead({ template, columns, key }: Table, name: string): boolean {
  if (template !== undefined || columns.length === 0 || hasName(key.hashColumns, name)) return true;
  return columns.some(({ origin }) => origin.reference === undefined && sameName(origin.column, name));
}

function planOrder(
  table: Table,
  columns: readonly Column[],
  watermark: Column,
  need: (name: string) => Column,
): OrderKey[] {
  const key = (column: Column, descending: boolean): OrderKey => ({
    name: column.name,
    type: column.type,
    descending,
    storedAs: column.name === CONTENT ? CONTENT_DIGEST : SEEN_PREFIX + column.name.toLowerCase(),
  });
  const stated = table.dedupOrder.map(({ column, descending }) => key(need(column), descending));
  const { start, end, current } = table.versionColumns;
  const hasVersions = [start, end, current].every((name) => findNamed(columns, name));
  const keys = [...stated, ...(hasVersions ? [key(need(start), true)] : [])];

  const all = [
    ...keys,
    ...(remembersContent(table) ? [key({ name: CONTENT, type: STRING }, true), key(watermark, true)] : []),
  ];
  return all.filter((candidate) => findNamed(all, candidate.name) === candidate);
}

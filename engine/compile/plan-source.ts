import { CurationError } from "../base/errors";
import { findNamed, hasName, sameName } from "../base/names";
import { DELETED, SCRATCH_PREFIX } from "../formats/engine-columns";
import { columnOperand, hashOf } from "../formats/hashes";
import { FAULTS } from "../formats/quarantine";
import { sequenceOf, type Table } from "../model/table";
import { STRING, TIMESTAMP, type Column } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import { showTable } from "../sql/table-name";
import type { SourcePlan } from "./readers/reader";
import {
  distinctSeen,
  instantOf,
  isKeyless,
  seenValue,
  sourceColumn,
  systemText,
  type Binding,
  type SeenColumn,
} from "./readers/source-binding";
import { strategyOf } from "./strategies/registry";
import type { BoundStrategy } from "./strategies/strategy";
import { isBusinessColumn, tracksOutput, versionNames } from "./transform/column-roles";

/** Binds a table's metadata and its strategy to the columns that its source really has. */
export function planSource(
  dialect: Dialect,
  table: Table,
  columns: readonly Column[],
): { plan: SourcePlan } & Pick<BoundStrategy, "writes"> {
  const source = { dialect, table, columns };
  const need = (name: string, role: string, remedy?: string): Column => sourceColumn(source, name, role, remedy);
  const reserved = columns.find(({ name }) => name.toLowerCase().startsWith(SCRATCH_PREFIX));
  if (reserved) {
    throw new CurationError(
      `${showTable(table.source)} has a column ${reserved.name}, a name that the engine needs. Rename it.`,
    );
  }

  const { sourceSystemColumn, businessColumns, hashColumns } = table.key;
  const systemColumn =
    sourceSystemColumn === undefined
      ? undefined
      : need(sourceSystemColumn, "the source system", ' If there is none, set "source_system_column" to null.');
  const watermark = need(table.watermark.column, "the watermark");
  const instant = instantOf(source, watermark, "The watermark", 'Name a TIMESTAMP as "watermark_column".');
  const tracksSource = table.changeHash !== undefined && !tracksOutput(table);
  const tracked =
    (tracksSource ? table.changeHash.columns?.map((name) => need(name, "a tracked column")) : undefined) ??
    columns.filter(({ name }) => isBusinessColumn(table, name) && isRead(table, name));
  const key = hashColumns.map((name) => need(name, "a key"));
  const businessKey = businessColumns.map((name) => need(name, "a key"));

  const strategy = strategyOf(table);
  const copiesDates = strategy.copiesSourceVersions || table.startsWithPassthrough;
  const datingColumns = copiesDates ? versionNames(table) : sequenceOf(table).slice(0, 1);
  const binding: Binding = { ...source, watermark: { ...watermark, instant }, copiesDates, datingColumns };
  const { rows, writes } = strategy.bind(binding, table.strategy);
  const isApart = systemColumn && (table.resolution || key.includes(systemColumn));
  const system = isApart ? seenValue("system", STRING, systemText(dialect, systemColumn)) : undefined;
  const part = table.resolution && system && systemColumn && { seen: system, column: systemColumn };
  const grain = part ?? rows.grain;
  const entity = entityOf(binding, key, part?.seen);
  const infersDeletes = !rows.reader.appendsOnly;
  const stamp = table.watermarkStamp;
  const plan: SourcePlan = {
    ...rows,
    datingColumns,
    columns,
    watermark: binding.watermark,
    key,
    tracked: tracksSource ? tracked : undefined,
    deleted: findNamed(columns, DELETED),
    entity,
    system,
    grain,
    rowKey: [...(grain ? [grain.seen] : []), ...(rows.ties ?? [])],
    faults: [{ reason: FAULTS.key, condition: isKeyless(dialect, businessKey) }, ...rows.faults],
    seenColumns: distinctSeen([
      ...rows.seenColumns,
      ...(system && (part || rows.reader.inferredDeletes?.extract) ? [system] : []),
      ...(infersDeletes && (part || table.template?.hashes === "output") ? [entity] : []),
      ...(stamp === undefined ? [] : [{ ...seenValue("stamp", TIMESTAMP, instant), storedAs: stamp }]),
    ]),
    identity: [...rows.identity, ...(part ? [part.seen] : [])],
  };
  return { plan, writes };
}

function entityOf({ dialect, table }: Binding, key: readonly Column[], system: SeenColumn | undefined): SeenColumn {
  const operands = key.map((column) => columnOperand(dialect, column));
  return seenValue("entity", STRING, hashOf(dialect, table.key.algorithm, system ? [...operands, system] : operands));
}

function isRead({ template, columns, key }: Table, name: string): boolean {
  if (template !== undefined || columns.length === 0) return true;
  if (hasName([...key.hashColumns, key.sourceSystemColumn ?? ""], name)) return true;
  return columns.some(({ origin }) => origin.reference === undefined && sameName(origin.column, name));
}

import { CurationError } from "../base/errors";
import { findNamed, hasName, sameName } from "../base/names";
import { CONTENT_DIGEST, DELETED, FAULTS, SCRATCH_PREFIX } from "../formats/engine-columns";
import { columnOperand, hashOf } from "../formats/hashes";
import type { Table } from "../model/table";
import { STRING, TIMESTAMP, type Column } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import { showTable } from "../sql/table-name";
import { instantOf, seenValue, sourceColumn, type Binding, type SeenColumn } from "./readers/source-binding";
import { distinct, planEvents, type EventPlan } from "./strategies/row-order";
import { isBusinessColumn, tracksOutput } from "./transform/column-roles";

/** A table's metadata, bound to the columns that its source really has. */
export interface SourcePlan extends EventPlan {
  readonly columns: readonly Column[];
  /** `instant` is its value as a TIMESTAMP. */
  readonly watermark: Column & { readonly instant: string };
  readonly key: readonly Column[];
  /** What `_diff_hash` is made of, where it is computed over the source. */
  readonly tracked?: readonly Column[];
  readonly deleted?: Column;
  /** Knows an entity, or a golden record's part, without the template. It is stored as `_pk_hash` if it is that. */
  readonly entity: SeenColumn;
  /** Where source systems are kept apart. Never NULL. */
  readonly system?: SeenColumn;
  /** With `_pk_hash`, these tell the batch's rows apart. */
  readonly rowKey: readonly SeenColumn[];
}

export function planSource(dialect: Dialect, table: Table, columns: readonly Column[]): SourcePlan {
  const binding: Binding = { dialect, table, columns };
  const need = (name: string, role: string, remedy?: string): Column => sourceColumn(binding, name, role, remedy);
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
  const instant = instantOf(binding, watermark, "The watermark", 'Name a TIMESTAMP as "watermark_column".');
  const tracksSource = table.changeHash !== undefined && !tracksOutput(table);
  const tracked =
    (tracksSource ? table.changeHash.columns?.map((name) => need(name, "a tracked column")) : undefined) ??
    columns.filter(({ name }) => isBusinessColumn(table, name) && isRead(table, name));
  const key = hashColumns.map((name) => need(name, "a key"));
  const businessKey = businessColumns.map((name) => need(name, "a key"));

  const events = planEvents(binding, watermark, instant);
  const isApart = systemColumn && (table.resolution || key.includes(systemColumn));
  const system = isApart ? seenValue("system", STRING, systemText(dialect, systemColumn)) : undefined;
  const part = table.resolution && system && systemColumn && { seen: system, column: systemColumn };
  const grain = part ?? events.grain;
  const entity = entityOf(binding, key, part?.seen);
  const infers = events.delivery.kind !== "events";
  const stamp = table.watermarkStamp;
  return {
    ...events,
    columns,
    watermark: { ...watermark, instant },
    key,
    tracked: tracksSource ? tracked : undefined,
    deleted: findNamed(columns, DELETED),
    entity,
    system,
    grain,
    rowKey: [...(grain ? [grain.seen] : []), ...tiedEvents(table, events)],
    faults: [{ reason: FAULTS.key, condition: isKeyless(dialect, businessKey) }, ...events.faults],
    remembered: distinct([
      ...events.remembered,
      ...(system && (part || events.delivery.kind === "extracts") ? [system] : []),
      ...(infers && (part || table.template?.hashes === "output") ? [entity] : []),
      ...(stamp === undefined ? [] : [{ ...seenValue("stamp", TIMESTAMP, instant), storedAs: stamp }]),
    ]),
    identity: [...events.identity, ...(part ? [part.seen] : [])],
  };
}

export function isKeyless(dialect: Dialect, businessKey: readonly Column[]): string {
  const blank = ({ name, type }: Column): string =>
    type.kind === "string"
      ? `coalesce(${dialect.trimSpaces(dialect.name(name))}, '') = ''`
      : `${dialect.name(name)} IS NULL`;
  return businessKey.map(blank).join(" AND ");
}

export function systemText(dialect: Dialect, { name, type }: Column): string {
  return `coalesce(${dialect.trimSpaces(dialect.cast(dialect.name(name), type, STRING, name))}, '')`;
}

function entityOf({ dialect, table }: Binding, key: readonly Column[], system: SeenColumn | undefined): SeenColumn {
  const operands = key.map((column) => columnOperand(dialect, column));
  return seenValue("entity", STRING, hashOf(dialect, table.key.algorithm, system ? [...operands, system] : operands));
}

/**
 * Events of one instant are all transformed, since it may be the template that marks one as a delete, or leaves one
 * out. That takes a template whose rows can be traced to their events.
 */
function tiedEvents({ strategy, template }: Table, { remembered }: EventPlan): SeenColumn[] {
  const isTraced = template?.parts.some((part) => typeof part !== "string" && part.slot === "lineage") ?? true;
  return strategy.kind === "scd2_event_time" && isTraced
    ? remembered.filter(({ storedAs }) => storedAs === CONTENT_DIGEST)
    : [];
}

function isRead({ template, columns, key }: Table, name: string): boolean {
  if (template !== undefined || columns.length === 0) return true;
  if (hasName([...key.hashColumns, key.sourceSystemColumn ?? ""], name)) return true;
  return columns.some(({ origin }) => origin.reference === undefined && sameName(origin.column, name));
}

import { createHash } from "node:crypto";
import { DELETED, DIFF_HASH, PK_HASH, SCRATCH_PREFIX, isEngineColumn } from "../project/engine-columns";
import { CurationError } from "../project/errors";
import type { Table } from "../project/model";
import { findNamed, hasName, repeatedName, sameName } from "../project/names";
import { TIMESTAMP, isTimestamp, showType, type Column, type DataType } from "../project/sql/data-type";
import { showTable } from "../project/sql/table-name";
import type { TableChange } from "../project/sql/table-shape";
import { widerOf } from "../project/sql/widening";
import { spellingOf } from "./hash";
import { changesToHold } from "./schema-plan";
import { isBusinessColumn, needColumn, type SourcePlan } from "./source-plan";

export interface OutputColumn extends Column {
  /** The type that the template gives it. `type` is the target's. */
  readonly given: DataType;
  readonly convertsZone: boolean;
}

/** A template's output, bound to the target's columns. */
export interface OutputPlan {
  /** The user's columns, without `deleted_ind`. */
  readonly columns: readonly OutputColumn[];
  /** `deleted_ind`, if the template outputs it. */
  readonly deleted?: Column;
  /** The target's columns that remember the order of events, each with the type that it has there. */
  readonly seen: readonly Column[];
  /** The hashed columns: the source's, or for a template over the views, the output's. */
  readonly key: readonly Column[];
  readonly tracked: readonly Column[];
  /** Differs whenever the same values could give another `_diff_hash`. */
  readonly recipe: string;
  /** Stands in for `_diff_hash` against a row that was hashed by another recipe. */
  readonly comparable: readonly Column[];
  /** What the target needs before it can take the batch. */
  readonly changes: readonly TableChange[];
  readonly warnings: readonly string[];
}

export function planOutput(
  table: Table,
  source: SourcePlan,
  output: readonly Column[],
  target: readonly Column[],
): OutputPlan {
  const maker = table.template?.file ?? table.file;
  const given = output.filter(({ name }) => !isEngineColumn(table, name) && !sameName(name, DELETED));
  const need = <T extends Column>(columns: readonly T[], name: string, role: string): T =>
    needColumn(columns, name, `${maker} outputs no column "${name}", which ${table.file} names as ${role}.`);
  checkNames(table, output, maker);
  const { businessColumns, sourceSystemColumn, hashColumns } = table.key;
  for (const name of businessColumns) need(given, name, "a key");
  if (sourceSystemColumn !== undefined) need(given, sourceSystemColumn, "the source system");

  const zoned = table.timeZones.columns.map(
    (name) => need(given, outputNameOf(table, name), "a timestamp column").name,
  );
  const columns = given.map((column): OutputColumn => {
    const convertsZone = zoned.includes(column.name);
    const natural = convertsZone || isTimestamp(column.type) ? TIMESTAMP : column.type;
    const type = findNamed(table.columns, column.name)?.type ?? storedType(table, { ...column, type: natural }, target);
    return { name: column.name, type, given: column.type, convertsZone };
  });
  const seen = source.order.map(({ storedAs: name, type }) => ({
    name,
    type: storedType(table, { name, type }, target),
  }));

  const overOutput = table.template?.hashes === "output";
  const stated = table.changeHash?.columns?.filter((name) => !sameName(name, DELETED));
  const trackedOutput = (): Column[] =>
    stated?.map((name) => need(columns, name, "a tracked column")) ??
    columns.filter(({ name }) => isBusinessColumn(table, name));
  const tracked = source.tracked ?? (table.changeHash ? trackedOutput() : []);
  return {
    columns,
    deleted: findNamed(output, DELETED),
    seen,
    key: overOutput ? hashColumns.map((name) => need(columns, name, "a key")) : source.key,
    tracked,
    recipe: recipeOf(table, tracked),
    comparable: comparableColumns(table, source, columns, tracked),
    changes: changesToHold([...columns, ...seen], target),
    warnings: checkDeclared(table, columns, target, maker),
  };
}

function checkNames(table: Table, output: readonly Column[], maker: string): void {
  const names = output.map(({ name }) => name).filter((name) => !name.toLowerCase().startsWith(SCRATCH_PREFIX));
  const twice = repeatedName(names);
  if (twice !== undefined) throw new CurationError(`${maker} outputs "${twice}" twice. Rename or remove one.`);
  const hashes =
    table.template?.hashes === "source" ? [PK_HASH, ...(table.strategy.kind === "scd1" ? [] : [DIFF_HASH])] : [];
  const absent = hashes.find((name) => !hasName(names, name));
  if (absent) throw new CurationError(`${maker} does not output ${absent}. Select it in the outermost SELECT.`);
}

/** With no template, metadata names source columns, which "columns" may rename. */
function outputNameOf({ template, columns }: Table, name: string): string {
  if (template !== undefined || findNamed(columns, name)) return name;
  return columns.find(({ origin }) => origin.reference === undefined && sameName(origin.column, name))?.name ?? name;
}

function storedType(table: Table, { name, type }: Column, target: readonly Column[]): DataType {
  const stored = findNamed(target, name)?.type;
  const wider = stored ? widerOf(stored, type) : /\bVOID\b/.test(showType(type)) ? undefined : type;
  if (wider) return wider;
  throw new CurationError(
    stored
      ? `Column ${name} is ${showType(stored)} in ${showTable(table.target)} and now arrives as ${showType(type)}, which ` +
          `it cannot widen to. ${isEngineColumn(table, name) ? "Drop it, and the run adds it anew" : "Cast it, or output it under another name"}.`
      : `Column ${name} is only ever NULL, so it has no type. Cast it, or declare it in "columns".`,
  );
}

function checkDeclared(table: Table, columns: readonly Column[], target: readonly Column[], maker: string): string[] {
  if (table.columns.length === 0) return [];
  const isKey = (name: string): boolean =>
    hasName([...table.key.hashColumns, table.key.sourceSystemColumn ?? ""], name);
  const evolving = columns.filter(
    (column) =>
      !findNamed(table.columns, column.name) && !isKey(column.name) && changesToHold([column], target).length > 0,
  );
  const undeclared = `${maker} outputs ${evolving.map(({ name }) => name).join(", ")}, which "columns" does not declare`;
  if (evolving.length > 0 && table.schemaEvolution === "fail") {
    throw new CurationError(`${undeclared}, and "schema_evolution" is "fail". Declare or remove each.`);
  }
  const unfilled = table.columns.filter(({ name }) => !findNamed(columns, name) && !sameName(name, DELETED));
  return [
    ...(evolving.length > 0
      ? [`${undeclared}. The table is altered to fit; declare each to preview such changes.`]
      : []),
    ...unfilled.map(({ name }) => `${maker} does not output the declared column ${name}, so new rows have NULL there.`),
  ];
}

function recipeOf(table: Table, tracked: readonly Column[]): string {
  const parts = tracked.map(({ name, type }) => `${name.toLowerCase()} ${spellingOf(type)}`);
  const recipe = [table.changeHash?.algorithm, table.template?.hashes ?? "source", ...parts];
  return createHash("sha256").update(JSON.stringify(recipe)).digest("hex").slice(0, 12);
}

function comparableColumns(
  table: Table,
  source: SourcePlan,
  columns: readonly Column[],
  tracked: readonly Column[],
): Column[] {
  const names = tracked.map(({ name }) => outputNameOf(table, name)).filter((name) => !sameName(name, DELETED));
  const direct = columns.filter(({ name }) => hasName(names, name));
  if (names.every((name) => findNamed(direct, name))) return direct;
  // The template has renamed a tracked column, or folded it into others. Any column that it made up may hold it.
  return [...direct, ...columns.filter(({ name }) => !findNamed(source.columns, name) && !findNamed(direct, name))];
}

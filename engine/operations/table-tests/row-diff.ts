import { CurationError } from "../../base/errors";
import { findNamed, sameName, suggest } from "../../base/names";
import { isCurrentSql, layoutOf } from "../../compile/tools/stored-rows";
import type { AnyTable } from "../../model/any-table";
import type { Grid } from "../../project/table-tests";
import { where } from "../../sql/conditions";
import { isAtomic, showType, type Column } from "../../sql/data-type";
import { sparkQuoting } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { Cell, Warehouse } from "../../warehouse/warehouse";

export interface RowDiff {
  readonly columns: readonly string[];
  /** A missing row is followed by the unexpected one that is most like it. */
  readonly rows: readonly { readonly verdict: "matched" | "missing" | "unexpected"; readonly cells: readonly Cell[] }[];
}

type Row = readonly Cell[];

/** Compares the columns that the grid names, in any order of rows. An open version's end may be left empty. */
export async function compareRows(
  warehouse: Warehouse,
  table: AnyTable,
  grid: Grid,
  which: "all" | "current",
): Promise<RowDiff> {
  const { dialect } = warehouse;
  const stored = (await warehouse.describe(table.target))?.columns ?? [];
  const columns = grid.columns.map((name) => {
    const column = findNamed(stored, name);
    if (column) return column;
    throw new CurationError(
      `${table.name} has no column "${name}". ${suggest(
        name,
        stored.map((each) => each.name),
      )}`,
    );
  });
  const layout = layoutOf(table);
  const filter = which === "current" ? where(isCurrentSql(dialect, layout)) : "";
  const { rows } = await warehouse.execute(
    `SELECT ${columns.map(({ name }) => dialect.name(name)).join(", ")} FROM ${dialect.table(table.target)} ${filter}`,
  );
  const end = grid.columns.findIndex((name) => sameName(name, layout.versions?.end ?? ""));
  const opened = (row: Row): Row => (end >= 0 && row[end] === layout.openEnd ? row.with(end, null) : row);
  const expected: Row[] = [];
  for (const [index, row] of grid.rows.entries())
    expected.push(opened(await typed(warehouse, columns, row, index + 1)));
  return diffOf(grid.columns, expected, rows.map(opened));
}

export async function compareReasons(
  warehouse: Warehouse,
  quarantine: TableName,
  reasons: readonly string[],
): Promise<RowDiff> {
  const { rows } = await warehouse.execute(`SELECT reason FROM ${warehouse.dialect.table(quarantine)}`);
  return diffOf(
    ["reason"],
    reasons.map((reason) => [reason]),
    rows,
  );
}

/**
 * Casts expected cells, so that 5 equals 5.00 and a date equals its midnight. A cell that the cast would alter stays
 * text.
 */
async function typed(
  warehouse: Warehouse,
  columns: readonly Column[],
  row: readonly string[],
  number: number,
): Promise<Row> {
  const casts = columns.map(({ type }, index) => {
    const cell = sparkQuoting.string(row[index] ?? "");
    const cast = `try_cast(${cell} AS ${showType(isAtomic(type) ? type : { kind: "string" })})`;
    const exact = { decimal: "DECIMAL(38,18)", date: "TIMESTAMP" }[type.kind as string];
    return exact
      ? `CASE WHEN coalesce(try_cast(${cast} AS ${exact}) = try_cast(${cell} AS ${exact}), true) THEN ${cast} END`
      : cast;
  });
  const [cells = []] = (await warehouse.executeSparkSql(`SELECT ${casts.join(", ")}`))?.rows ?? [];
  return columns.map(({ name, type }, index): Cell => {
    const written = row[index] ?? "";
    if (written === "") return null;
    if (isAtomic(type)) return cells[index] ?? written;
    try {
      return JSON.parse(written) as Cell;
    } catch {
      throw new CurationError(`In expected row ${number}, ${name} is ${showType(type)}. Write it as JSON.`);
    }
  });
}

function diffOf(columns: readonly string[], expected: readonly Row[], actual: readonly Row[]): RowDiff {
  const left = actual.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));
  const likeness = (a: Row, b: Row): number =>
    a.filter((cell, index) => JSON.stringify(cell) === JSON.stringify(b[index])).length;
  const take = (row: Row, least: number): Row[] => {
    const scores = left.map((other) => likeness(row, other));
    const best = Math.max(least, ...scores);
    return scores.includes(best) ? left.splice(scores.indexOf(best), 1) : [];
  };
  const isMatched = expected.map((row) => take(row, columns.length).length > 0);
  const unexpected = (cells: Row): RowDiff["rows"][number] => ({ verdict: "unexpected", cells });
  const rows = expected.flatMap((cells, index): RowDiff["rows"] =>
    isMatched[index]
      ? [{ verdict: "matched", cells }]
      : [{ verdict: "missing", cells }, ...take(cells, 1).map(unexpected)],
  );
  return { columns, rows: [...rows, ...left.map(unexpected)] };
}

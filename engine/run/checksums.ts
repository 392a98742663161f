import { createHash } from "node:crypto";
import { canonicalText, columnOperand } from "../formats/hashes";
import { isAtomic, type Column } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import type { TableName } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";

/** Changes when someone edits these tables' rows or columns. It gives away no value, and compares within one engine. */
export async function checksumOf(warehouse: Warehouse, tables: readonly TableName[]): Promise<string> {
  const { dialect } = warehouse;
  const hash = createHash("sha256");
  for (const table of tables) {
    const { columns } = (await warehouse.describe(table)) ?? {};
    if (!columns) return "incomplete";
    // Canonical text is trimmed, and here a space is a change.
    const texts = columns.map((column) =>
      column.type.kind === "string"
        ? dialect.name(column.name)
        : canonicalText(dialect, columnOperand(dialect, column)),
    );
    const { rows } = await warehouse.execute(sumSql(texts, dialect.table(table)));
    hash.update(JSON.stringify([columns.map(({ name }) => name), rows]));
  }
  return hash.digest("hex").slice(0, 16);
}

/** Quicker, and need not be the same in the engine's next version. */
export function rowsChecksumSql(dialect: Dialect, relation: string, columns: readonly Column[]): string {
  const values = columns.map((column) =>
    isAtomic(column.type) ? dialect.name(column.name) : canonicalText(dialect, columnOperand(dialect, column)),
  );
  return sumSql(values, relation);
}

function sumSql(values: readonly string[], relation: string): string {
  return `SELECT count(*), sum(CAST(hash(${values.join(", ")}) AS DECIMAL(38,0))) FROM ${relation}`;
}

import { batchTotalsSql, repeatedKeySql } from "../compile/output";
import type { OutputPlan } from "../compile/output-plan";
import { CurationError, within } from "../project/errors";
import type { Table } from "../project/model";
import { referenceRelation } from "../project/placeholders";
import { showTable } from "../project/sql/table-name";
import type { Result, Warehouse } from "../warehouse/warehouse";

/** What must hold before the target is written. */

export async function checkReferenceSizes(warehouse: Warehouse, table: Table): Promise<void> {
  for (const reference of table.references) {
    if (reference.maxRows === undefined) continue;
    const count = `SELECT count(*) FROM ${referenceRelation(reference)}`;
    const result = await within(table.file, () => warehouse.executeSparkSql(count));
    const rows = Number(result?.rows[0]?.[0]);
    if (rows > reference.maxRows) {
      throw new CurationError(
        `The reference ${showTable(reference.table)} has ${rows} rows, more than its "max_rows" of ${reference.maxRows}. ` +
          `Raise that, or add a "filter", in ${table.file}.`,
      );
    }
  }
}

/** Returns the number of rows, each of which is then one entity. */
export async function checkBatch(
  warehouse: Warehouse,
  table: Table,
  output: OutputPlan,
  batch: string,
): Promise<number> {
  const maker = table.template?.file ?? table.file;
  const [rows = 0, entities, strays = 0, keyless = 0] = await numbers(
    warehouse,
    batchTotalsSql(warehouse.dialect, table, output, batch),
  );
  if (keyless > 0)
    throw new CurationError(`${maker} outputs ${rowCount(keyless)} with no key. Filter those out, or keep their keys.`);
  if (strays > 0) {
    throw new CurationError(
      `${maker} outputs ${rowCount(strays)} whose key is not in the batch, so their order among events is unknown. ` +
        "Leave the key as it is, or select straight from the batch in the outermost SELECT.",
    );
  }
  if (rows !== entities) {
    throw new CurationError(
      `${maker} outputs several rows for one entity, such as ${await repeatedKey(warehouse, table, batch)}. ` +
        "Make each join match at most one row, with a filter or a fuller condition.",
    );
  }
  return rows;
}

export async function damagedTarget(warehouse: Warehouse, table: Table): Promise<CurationError> {
  const { dialect } = warehouse;
  const current = table.strategy.kind === "scd1" ? undefined : dialect.name(table.versionColumns.current);
  const key = await repeatedKey(warehouse, table, dialect.table(table.target), current);
  return new CurationError(
    `${showTable(table.target)} has several current rows for one entity, such as ${key}. Leave one.`,
  );
}

function repeatedKey(warehouse: Warehouse, table: Table, relation: string, filter?: string): Promise<string> {
  return sampleKey(warehouse, repeatedKeySql(warehouse.dialect, table, relation, filter));
}

/** The first row of a query that outputs a key, in words. */
export async function sampleKey(warehouse: Warehouse, sql: string): Promise<string> {
  const { columns, rows } = await warehouse.execute(sql);
  return columns.map((name, index) => `${name} = ${JSON.stringify(rows[0]?.[index])}`).join(", ");
}

/** What Delta says that a MERGE wrote. That is less than was counted if another run has done the work since. */
export function written({ columns, rows }: Result, count: "num_inserted_rows" | "num_updated_rows"): number {
  return Number(rows[0]?.[columns.indexOf(count)] ?? Infinity);
}

export async function numbers(warehouse: Warehouse, sql: string): Promise<number[]> {
  return ((await warehouse.execute(sql)).rows[0] ?? []).map(Number);
}

export function rowCount(count: number): string {
  return `${count} ${count === 1 ? "row" : "rows"}`;
}

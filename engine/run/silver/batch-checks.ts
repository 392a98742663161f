import { CurationError, within } from "../../base/errors";
import type { Merge } from "../../compile/merge/merge-statement";
import { batchTotalsSql, repeatedKeySql, stagedKey } from "../../compile/transform/output";
import { referenceRelation } from "../../compile/transform/references";
import type { Table } from "../../model/table";
import { showTable } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { keyIn, numbers, rowCount, sampleKey } from "../results";
import type { SilverPlan } from "./transform";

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

/** Returns the number of its rows. */
export async function checkBatch(
  warehouse: Warehouse,
  { dialect, table, plan, output }: SilverPlan,
  batch: string,
): Promise<number> {
  const maker = table.template?.file ?? table.file;
  const [rows = 0, entities, unmatched = 0, keyless = 0] = await numbers(
    warehouse,
    batchTotalsSql(dialect, table, plan, output, batch),
  );
  if (keyless > 0)
    throw new CurationError(`${maker} outputs ${rowCount(keyless)} with no key. Filter those out, or keep their keys.`);
  if (unmatched > 0) {
    throw new CurationError(
      `${maker} outputs ${rowCount(unmatched)} whose key is not in the batch, so their order among events is unknown. ` +
        `Leave the key${plan.grain ? ` and ${plan.grain.column.name} as they are` : " as it is"}, or select straight from the batch in the outermost SELECT.`,
    );
  }
  if (rows === entities) return rows;
  const repeated = await warehouse.execute(repeatedKeySql(dialect, table, batch, stagedKey(plan)));
  if (repeated.rows.length === 0) return rows;
  throw new CurationError(
    `${maker} outputs several rows for one entity, such as ${keyIn(repeated)}. ` +
      "Make each join match at most one row, with a filter or a fuller condition.",
  );
}

export async function damagedTable(warehouse: Warehouse, table: Table, merge: Merge): Promise<CurationError> {
  const { dialect } = warehouse;
  const { into, unique, among } = merge;
  const key = await sampleKey(warehouse, repeatedKeySql(dialect, table, dialect.table(into), unique, among));
  const rows = unique[0] ? `rows with the same ${unique[0]}` : "current rows";
  return new CurationError(`${showTable(into)} has several ${rows} for one entity, such as ${key}. Leave one.`);
}

import { columnOperand, hashOf, spellingOf } from "../compile/hash";
import { REBUILD } from "../compile/schema-plan";
import { needColumn } from "../compile/source-plan";
import { PK_HASH } from "../project/engine-columns";
import { CurationError } from "../project/errors";
import type { Table } from "../project/model";
import { showType, type Column } from "../project/sql/data-type";
import { showTable } from "../project/sql/table-name";
import type { TableChange } from "../project/sql/table-shape";
import type { Warehouse } from "../warehouse/warehouse";
import type { Prepared } from "./prepare-table";
import { hasRows } from "./provision";

/** How the key's values were spelt when they were hashed. It is set before our first write, so only others' tables lack it. */
const SPELLING_PROPERTY = "curation.key_spelling";

const spelling = (key: readonly Column[]): string => key.map(({ type }) => spellingOf(type)).join(", ");

/**
 * Makes sure that a stored entity and its next event have the same `_pk_hash`. Otherwise every entity would silently be
 * inserted a second time. Returns the change that records this.
 */
export async function alignKeys(warehouse: Warehouse, table: Table, prepared: Prepared): Promise<TableChange[]> {
  const { key } = prepared.output;
  const stored = prepared.target.properties[SPELLING_PROPERTY];
  if (stored === spelling(key)) return [];
  if (prepared.targetHasRows) {
    if (stored !== undefined) throw changedType(table, key);
    await adopt(warehouse, table, prepared);
  }
  return [{ kind: "set_property", key: SPELLING_PROPERTY, value: spelling(key) }];
}

/** Rows that another tool wrote may have no hash, or one that was spelt differently. */
async function adopt(warehouse: Warehouse, table: Table, { target, output }: Prepared): Promise<void> {
  const { dialect } = warehouse;
  const name = showTable(table.target);
  const key = table.key.hashColumns.map((column) =>
    needColumn(target.columns, column, `${name} has rows, but no key column "${column}" to know them by.`),
  );
  if (spelling(key) !== spelling(output.key)) throw changedType(table, output.key);
  const { current } = table.versionColumns;
  if (table.strategy.kind !== "scd1" && (await hasRows(warehouse, table.target, `${dialect.name(current)} IS NULL`))) {
    throw new CurationError(
      `${name} has rows whose ${current} is NULL, so its open versions are unknown. Fill that column.`,
    );
  }
  const hash = hashOf(
    dialect,
    table.key.algorithm,
    key.map((column) => columnOperand(dialect, column)),
  );
  await warehouse.execute(
    `UPDATE ${dialect.table(table.target)} SET ${PK_HASH} = ${hash} WHERE ${PK_HASH} IS DISTINCT FROM ${hash}`,
  );
}

function changedType(table: Table, key: readonly Column[]): CurationError {
  const now = key.map(({ name, type }) => `${name} ${showType(type)}`).join(", ");
  return new CurationError(
    `The key now arrives as (${now}), which hashes differently from the keys in ${showTable(table.target)}. ` +
      `Give it its earlier type. ${REBUILD}`,
  );
}

import { identityChanges, planSchema, type SchemaPlan } from "../compile/schema-plan";
import type { TableSpec } from "../compile/table-spec";
import { CurationError } from "../project/errors";
import type { TableName } from "../project/sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";

/** One table's definition. Both the Pulumi provider and `curate apply` go through here. */

export async function planTable(warehouse: Warehouse, spec: TableSpec): Promise<SchemaPlan> {
  const actual = await warehouse.describe(spec.name);
  const mustKnow = actual !== undefined && identityChanges(spec, actual).length > 0;
  return planSchema(spec, actual, mustKnow && (await hasRows(warehouse, spec.name)));
}

export async function applyPlan(warehouse: Warehouse, table: TableName, plan: SchemaPlan): Promise<void> {
  if (plan.refusals.length > 0) throw new CurationError(plan.refusals.join(" "));
  if (plan.create) await warehouse.createTable(table, plan.create);
  else if (plan.changes.length > 0) await warehouse.alterTable(table, plan.changes);
}

export async function hasRows(warehouse: Warehouse, table: TableName, where: string = "true"): Promise<boolean> {
  const { rows } = await warehouse.execute(`SELECT 1 FROM ${warehouse.dialect.table(table)} WHERE ${where} LIMIT 1`);
  return rows.length > 0;
}

import type { Column } from "../sql/data-type";
import { selectAll, step, type Relation } from "../sql/steps";
import type { Warehouse } from "../warehouse/warehouse";

export interface TypedRelation extends Relation {
  readonly columns: readonly Column[];
}

/** A step of the user's Spark SQL, translated for this engine. It reads `input`, by that relation's name. */
export async function userStep(
  warehouse: Warehouse,
  name: string,
  purpose: string,
  input: TypedRelation,
  sparkSql: string,
): Promise<TypedRelation> {
  const view = { sql: selectAll(input), columns: input.columns };
  const { sql, columns } = await warehouse.prepareSparkSql(sparkSql, { [input.name]: view });
  return { ...step(name, purpose, [input], sql), columns };
}

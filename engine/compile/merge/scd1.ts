import { PK_HASH } from "../../project/engine-columns";
import { indent, selectList, withSteps } from "../../project/sql/layout";
import {
  ACTION,
  actionSql,
  anyValueDiffers,
  insertRow,
  updateInPlace,
  type Merge,
  type MergeInput,
} from "./merge-input";

/** One row for each entity, overwritten by newer events. */
export function scd1Merge(input: MergeInput): Merge {
  const target = input.dialect.table(input.table.target);
  const changes = [
    selectList(["b.*", actionSql(input, [[anyValueDiffers(input), "update"]])]),
    `FROM ${input.batch} b`,
    `LEFT JOIN ${target} t ON t.${PK_HASH} = b.${PK_HASH}`,
  ].join("\n");
  const statement = [
    `MERGE INTO ${target} AS t`,
    `USING (${indent(withSteps({ changes }, `SELECT * FROM changes WHERE ${ACTION} IS NOT NULL`))}) AS b`,
    `ON t.${PK_HASH} = b.${PK_HASH}`,
    updateInPlace(input, "update"),
    updateInPlace(input, "remember"),
    `WHEN NOT MATCHED ${insertRow(input)}`,
  ].join("\n");
  return { changes, statement };
}

import { repeatedName } from "../../base/names";
import { FAULTS } from "../../formats/quarantine";
import type { Expectation } from "../../model/table";
import { loadParser, tablesIn } from "../../sql/parser";
import type { TableName } from "../../sql/table-name";
import { resolveFragment, type Variables } from "../templates/placeholders";
import type { TableMetadata } from "./table-metadata";

/** Reads the Spark SQL conditions in a table's metadata. */

export async function readCondition(
  { diagnostics, settings }: TableMetadata,
  at: string,
  stated: string,
  variables: Variables,
): Promise<{ sql: string; reads: TableName[] } | undefined> {
  const parse = await loadParser();
  return diagnostics.attempt(at, () => {
    const sql = resolveFragment(stated, variables);
    return { sql, reads: tablesIn(parse(`SELECT 1 WHERE (${sql})`).root, settings) };
  });
}

export async function readExpectations(metadata: TableMetadata, variables: Variables): Promise<Expectation[]> {
  const { expectations: stated = [] } = metadata.input;
  const twice = repeatedName([...Object.values(FAULTS), ...stated.map(({ name }) => name)]);
  if (twice !== undefined) metadata.diagnostics.error("expectations", `The name "${twice}" is taken. Choose another.`);
  const expectations: Expectation[] = [];
  for (const [index, { name, condition, on_violation: action = "warn" }] of stated.entries()) {
    const read = await readCondition(metadata, `expectations[${index}].condition`, condition, variables);
    if (read) expectations.push({ name, action, condition: read.sql, reads: read.reads });
  }
  return expectations;
}

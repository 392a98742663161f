import { retryingConflicts } from "../../../base/conflicts";
import {
  SCRATCH_TABLE_PREFIX,
  decodeSingleUseName,
  leaseTableOf,
  newHolder,
  scratchPrefixOf,
  shadowSetOf,
} from "../../../formats/scratch-names";
import { sparkTableName } from "../../../sql/quote";
import type { TableName } from "../../../sql/table-name";
import { orNothingIfFailed } from "../describe";
import type { Statements } from "../statements";
import { takeLease } from "./leases";
import { holdSql, holderOf, vacateIfHeld } from "./reused-tables";
import { isAbandoned, type StagingArea } from "./staging-area";

/**
 * Deletes the files that this identity's staging and shadow tables for a schema once held, and what killed runs left
 * in them. VACUUM would also delete the files of a write in progress, so each table is taken first, or else skipped.
 * @param beside Any table of the schema.
 * @returns The tables that were skipped.
 */
export async function vacuumStaging(
  statements: Statements,
  area: StagingArea,
  beside: TableName,
): Promise<TableName[]> {
  const skipped: TableName[] = [];
  const vacuum = (table: TableName): Promise<unknown> => statements.command(`VACUUM ${sparkTableName(table)}`);
  const identity = await area.identity();
  const tables = (await area.listFor(beside, scratchPrefixOf(identity))).filter(
    ({ name }) => name !== leaseTableOf(identity),
  );

  for (const table of tables.filter(({ name }) => shadowSetOf(name) === undefined)) {
    await retryingConflicts(async () => {
      const [other, holder] = [await holderOf(area, table), newHolder(true)];
      if (other && !isAbandoned(other)) return void skipped.push(table);
      await statements
        .command(holdSql(table, holder, "SELECT 1 AS n WHERE false"))
        .then(() => vacuum(table))
        .finally(() => vacateIfHeld(area, table, holder));
    });
  }

  for (const set of new Set(tables.flatMap(({ name }) => shadowSetOf(name) ?? []))) {
    const members = tables.filter(({ name }) => shadowSetOf(name) === set);
    const lease = await takeLease(area, members[0] as TableName, set);
    try {
      if (lease.set === set) for (const table of members) await vacuum(table);
      else skipped.push(...members);
    } finally {
      await lease.release();
    }
  }
  await dropSingleUseTables(statements, area, beside);
  return skipped;
}

/** Failures are ignored, because the tables may be another identity's. */
async function dropSingleUseTables(statements: Statements, area: StagingArea, beside: TableName): Promise<void> {
  for (const table of (await area.list(beside, SCRATCH_TABLE_PREFIX)) ?? []) {
    const holder = decodeSingleUseName(table.name);
    if (holder && isAbandoned(holder))
      await statements.command(`DROP TABLE IF EXISTS ${sparkTableName(table)}`).catch(orNothingIfFailed);
  }
}

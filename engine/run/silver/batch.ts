import { guardedSql } from "../../compile/merge/first-load";
import { actionCountsSql } from "../../compile/merge/merge-statement";
import { acceptedRows } from "../../compile/transform/expectations";
import { batchTotalsSql } from "../../compile/transform/output";
import { indent } from "../../sql/layout";
import type { Attempt } from "../pipeline";
import { numbers } from "../results";
import type { Store } from "../stores";
import { writeByCounts, type Destination } from "../writers/counted-write";
import type { Comparison, FirstLoad, PendingBatch } from "../writers/writer";
import { checkBatch, checkReferenceSizes, damagedTable } from "./batch-checks";
import { keyChanges } from "./stored-keys";
import type { SilverPlan } from "./transform";

/** A Silver table's batch, in the forms that a writer may take it. */

export function pendingBatch(run: Attempt, compiled: SilverPlan): PendingBatch {
  const { table } = compiled;
  return {
    query: compiled.batch,
    file: table.template?.file ?? table.file,
    checkInputs: () => checkReferenceSizes(run.warehouse, table),
    check: (staged) => checkBatch(run.warehouse, compiled, staged),
    comparison: () => comparisonOf(run, compiled),
  };
}

function comparisonOf(run: Attempt, compiled: SilverPlan): Comparison | undefined {
  const { dialect, table, plan, output, stores } = compiled;
  const { changes: query, verifying } = compiled.comparison() ?? {};
  if (query === undefined || !verifying) return undefined;
  return {
    query,
    async count(relation) {
      const changes = `SELECT * FROM ${acceptedRows(table, relation)} accepted`;
      const [checks, actions] = [
        batchTotalsSql(dialect, table, plan, output, relation),
        actionCountsSql(changes, undefined),
      ];
      const [rows = 0, entities, unmatched, keyless, , ...counts] = await numbers(
        run.warehouse,
        `SELECT * FROM (${indent(checks)}) checks CROSS JOIN (${indent(actions)}) actions`,
      );
      if (rows !== entities || unmatched !== 0 || keyless !== 0) return undefined;
      const merge = { ...compiled.merges(relation, undefined).target, over: verifying };
      return {
        relation,
        rows,
        merge: await writeByCounts(destinationOf(run, compiled, stores.target), merge, changes, counts),
      };
    },
  };
}

export function firstLoadOf({ warehouse }: Attempt, compiled: SilverPlan): FirstLoad | undefined {
  const { table, output, stores } = compiled;
  const onlyAdds = output.changes.target.every(({ kind }) => kind === "add_column");
  if (!compiled.mayLoadDirectly || !onlyAdds) return undefined;
  const guarded = `(${indent(guardedSql(compiled, output, compiled.batch))})`;
  const { into, allInserted, filling } = compiled.merges(guarded, undefined).target;
  if (allInserted === undefined || !filling) return undefined;
  return {
    into,
    statement: filling(allInserted),
    warnings: output.warnings,
    async prepare() {
      await checkReferenceSizes(warehouse, table);
      const keys = await keyChanges(warehouse, compiled);
      if (keys.length > 0) await warehouse.alterTable(stores.target.name, keys);
    },
  };
}

export function destinationOf({ warehouse, writer }: Attempt, { table }: SilverPlan, { hasRows }: Store): Destination {
  return { warehouse, writer, hasRows, duplicateError: (merge) => damagedTable(warehouse, table, merge) };
}

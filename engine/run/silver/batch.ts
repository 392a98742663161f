import { guardedRows } from "../../compile/merge/first-load";
import { actionCountsSql } from "../../compile/merge/merge";
import { acceptedRows } from "../../compile/transform/expectations";
import { batchTotalsSql } from "../../compile/transform/output";
import { sideBySide } from "../../sql/steps";
import type { Attempt } from "../pipeline";
import { readCounts } from "../results";
import type { Store } from "../stores";
import { writeByCounts, type Destination } from "../writers/counted-write";
import type { Comparison, FirstLoad, PendingBatch } from "../writers/writer";
import { checkBatch, checkReferenceSizes, damagedTable } from "./batch-checks";
import { trackedChanges } from "./evolve";
import { warnOfViolations } from "./expectations";
import { warnOfHiddenRows } from "./hidden-rows";
import { keyChanges } from "./stored-keys";
import type { SilverPlan } from "./transform";

/** A Silver table's batch, in the forms that a writer may take it. */

export function pendingBatch(run: Attempt, compiled: SilverPlan): PendingBatch {
  const { table } = compiled;
  return {
    rows: compiled.batch,
    file: table.template?.file ?? table.file,
    checkInputs: () => checkReferenceSizes(run.warehouse, table),
    check: (staged) => checkBatch(run.warehouse, compiled, staged),
    comparison: () => comparisonOf(run, compiled),
  };
}

function comparisonOf(run: Attempt, compiled: SilverPlan): Comparison | undefined {
  const { dialect, table, plan, output, stores } = compiled;
  const { changes: rows, verifying } = compiled.comparison() ?? {};
  if (!rows || !verifying) return undefined;
  return {
    rows,
    async count(relation) {
      const changes = acceptedRows(table, relation);
      const sql = sideBySide(
        batchTotalsSql(dialect, table, plan, output, relation),
        actionCountsSql(changes, undefined),
      );
      const counts = await readCounts(run.warehouse, sql);
      if (counts.all_rows !== counts.distinct_rows || counts.unmatched_rows > 0 || counts.keyless_rows > 0)
        return undefined;
      const merge = { ...compiled.merges(relation, undefined).target, over: verifying };
      const into = destinationOf(run, compiled, stores.target);
      return { relation, rows: counts.all_rows, merge: await writeByCounts(into, merge, changes, counts) };
    },
  };
}

export function firstLoadOf(run: Attempt, compiled: SilverPlan, rowsRead: number): FirstLoad | undefined {
  const { warehouse } = run;
  const { table, output, stores } = compiled;
  const onlyAdds = output.changes.target.every(({ kind }) => kind === "add_column");
  if (!compiled.mayLoadDirectly || !onlyAdds) return undefined;
  const guarded = guardedRows(compiled, output, compiled.batch);
  const { into, allInserted, filling } = compiled.merges(guarded, undefined).target;
  if (allInserted === undefined || !filling) return undefined;
  return {
    into,
    statement: filling(allInserted),
    async report(rows) {
      for (const warning of output.warnings) run.warn(warning);
      await warnOfViolations(run, table, compiled.batch);
      if (rows < rowsRead) await warnOfHiddenRows(run, compiled, { name: warehouse.dialect.table(into) });
    },
    async prepare() {
      await checkReferenceSizes(warehouse, table);
      const keys = [...(await keyChanges(warehouse, compiled)), ...trackedChanges(run, compiled)];
      if (keys.length > 0) await warehouse.alterTable(stores.target.name, keys);
    },
  };
}

export function destinationOf({ warehouse, writer }: Attempt, { table }: SilverPlan, { hasRows }: Store): Destination {
  return { warehouse, writer, hasRows, duplicateError: (merge) => damagedTable(warehouse, table, merge) };
}

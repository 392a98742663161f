import { SET_ASIDE_COUNTS } from "../compile/control-tables";
import { strategyOf } from "../compile/strategies/registry";
import { encodeSilverScope, encodeUnifiedScope } from "../formats/watermark-scope";
import { isGold, isUnified, type AnyTable } from "../model/any-table";
import { showTable } from "../sql/table-name";
import type { Checkpoint, RunMetrics, TableRun } from "./context";
import { goldPipeline } from "./gold/pipeline";
import { runPipeline } from "./pipeline";
import { silverPipeline } from "./silver/pipeline";
import { explainShapingFailure } from "./silver/shaping-failure";
import { unlessIdle } from "./unified/idle";
import { confirmLakeflow } from "./unified/lakeflow-outcome";
import { unifiedPipeline } from "./unified/pipeline";

/** The one place in a run that asks what kind of table it has. */

export interface TableKind {
  /** What its watermark is valid for. */
  readonly scope: string;
  /** The counts that its report has beyond those of every table. */
  readonly extraCounts: readonly (keyof RunMetrics["counts"])[];
  /** @param pipelineResult In a job, how the task of its Lakeflow pipeline ended. */
  run(run: Omit<TableRun, "table">, pipelineResult?: string): Promise<Checkpoint>;
}

export function kindOf(table: AnyTable): TableKind {
  if (isGold(table))
    return {
      scope: showTable(table.target),
      extraCounts: [],
      run: (run) => runPipeline(goldPipeline, { ...run, table }),
    };
  if (!isUnified(table)) {
    return {
      scope: encodeSilverScope(table, strategyOf(table).copiesSourceVersions),
      extraCounts: [],
      run: (run) =>
        runPipeline(silverPipeline, { ...run, table }).catch((error: unknown) =>
          explainShapingFailure({ ...run, table }, error),
        ),
    };
  }
  return {
    scope: encodeUnifiedScope(table),
    extraCounts: SET_ASIDE_COUNTS,
    run: (run, pipelineResult) =>
      table.runtime === "lakeflow"
        ? confirmLakeflow(run.warehouse, table, pipelineResult)
        : unlessIdle({ ...run, table }, () => runPipeline(unifiedPipeline, { ...run, table })),
  };
}

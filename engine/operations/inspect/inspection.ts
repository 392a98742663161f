import type { Relation } from "../../sql/steps";
import type { Result } from "../../warehouse/warehouse";

export type InspectStep = "read" | "dedup" | "transform" | "output";

/** In the engine's own dialect, and in the order in which they run. */
export interface InspectedSql {
  readonly batch: string;
  /** The query of the inferred deletes, if the table's reader looks for any. */
  readonly absences?: string;
  /** The statement that writes the event log, where there is one. */
  readonly memory?: string;
  readonly merge: string;
}

export interface Inspector {
  sql(): InspectedSql;
  rows(step: InspectStep, limit: number): Promise<Result>;
}

/** What the printed statements read in place of the staging table, whose name only a run has. */
export const STAGED_BATCH: Relation = { name: "staged_batch" };

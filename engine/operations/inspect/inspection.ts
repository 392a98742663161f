import type { Result } from "../../warehouse/warehouse";

export type InspectStep = "read" | "dedup" | "transform" | "output";

/** In the engine's own dialect, and in the order in which they run. */
export interface InspectedSql {
  readonly batch: string;
  /** The query of the entities that have gone from the source, where they can. */
  readonly absences?: string;
  /** The statement that writes the memory, where there is one. */
  readonly memory?: string;
  readonly merge: string;
}

export interface Inspector {
  sql(): InspectedSql;
  rows(step: InspectStep, limit: number): Promise<Result>;
}

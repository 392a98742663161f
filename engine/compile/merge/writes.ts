import type { SourcePlan, StoredRows } from "../readers/reader";
import type { MergeInput } from "./merge-input";
import type { Merge } from "./merge-statement";

/** A staged batch, with all that is known of where it came from. */
export interface WriteInput extends MergeInput {
  readonly source: SourcePlan;
  readonly stored: StoredRows;
  /** The query of the batch as it was before the template. It has no rows if the target has none to compare. */
  readonly deduplicated: string;
  /** The query of the entities that the batch is about, where it has only some of a source of versions. */
  readonly touched?: string;
  /** What to write after FROM, if any entity has gone from the source. */
  readonly inferredDeletes?: string;
  /** Whether the whole source was read. */
  readonly readsAll: boolean;
  /** Whether the user has asked for rows to be transformed again. */
  readonly redo: boolean;
}

export interface Merges {
  /** It comes first. The target is made from it, so a run that is cut short between the two is finished by the next. */
  readonly eventLog?: Merge;
  readonly target: Merge;
  /** Outputs the number of the target's versions that no event of the batch accounts for. */
  readonly unexplained?: string;
}

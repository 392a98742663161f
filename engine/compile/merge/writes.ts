import type { NamedQuery, Relation } from "../../sql/steps";
import type { Reread } from "../readers/lower-bound";
import type { RowsRead, SourcePlan, StoredRows } from "../readers/reader";
import type { Merge } from "./merge";
import type { MergeInput } from "./merge-input";

/** A staged batch, with all that is known of where it came from. */
export interface WriteInput extends MergeInput {
  readonly source: SourcePlan;
  readonly stored: StoredRows;
  /** The batch as it was before the template. */
  readonly read: RowsRead;
  readonly targetHasRows: boolean;
  /** Given if any entity has gone from the source. */
  readonly inferredDeletes?: Relation;
  /** Whether the whole source was read. */
  readonly readsAll: boolean;
  readonly since?: Reread;
}

export interface Merges {
  /** It is written first. The target is built from it, so the next run finishes one that died between the two. */
  readonly eventLog?: Merge;
  /** Set if the batch can go into an empty event log as it is, provided that no two of its events share an instant. */
  readonly firstEvents?: { readonly count: NamedQuery<"events" | "instants">; readonly allInserted: Relation };
  readonly target: Merge;
  /** Counts the target's versions that no event of the batch accounts for. */
  readonly unexplained?: NamedQuery<"unexplained_versions">;
}

import type { Reread } from "../../compile/readers/lower-bound";
import type { Reading, SourceTotals, StoredRows } from "../../compile/readers/reader";
import type { SourceLog } from "../../compile/source-log/source-log";
import type { BoundStrategy } from "../../compile/strategies/strategy";
import type { ReferenceView } from "../../compile/transform/reference-views";
import type { WatermarkValue } from "../../formats/watermarks";
import type { Relation } from "../../sql/steps";
import type { Pinned } from "../../warehouse/warehouse";
import type { Watermark } from "../context";
import type { Stores } from "../stores";

/** A Silver table's source as one run reads it. */

/** Its `table` has the strategy of this pass, which for a historical load is passthrough. */
export interface SilverSource extends BoundSource {
  readonly isHistoricalLoad: boolean;
  readonly idle: IdleCheck;
  /** The rows that are read. They are the same in every statement. */
  readonly incremental: Relation;
  /** For a source that changes in place: the same, with a row for each entity that has left it. */
  readonly changed?: Relation;
  /** The rows that are deduplicated: those that are read, or else what the source log makes of them. */
  readonly events: Relation;
  readonly sourceLog?: SourceLog;
}

export interface BoundSource extends Reading, Pick<BoundStrategy, "writes"> {
  readonly stores: Stores;
  /** The one that the read starts from. */
  readonly watermark: Watermark;
  readonly since?: Reread;
  readonly stored: StoredRows;
  readonly lastWrite?: number;
  readonly pinned?: Pinned;
  /** What to write after FROM for the shaped source. */
  readonly relation: string;
  readonly references: readonly ReferenceView[];
  /** The digest of the rules that the batch is evaluated by. */
  readonly rules?: string;
  /** Whether rows are read again because a reference has changed. */
  readonly isRefreshing?: boolean;
}

/** How this run's inputs compare with the last one's. */
export interface IdleCheck {
  /** Undefined if there is no fingerprint to compare. */
  readonly isIdle: boolean | undefined;
  /** Set if it may be enough to read what the source has written since the last run. */
  readonly progress?: SourceProgress;
  /** The fingerprint to store with this watermark. */
  fingerprintAt(watermark: WatermarkValue | null): Promise<string | undefined>;
}

/** How far the last run had come in a source that changes in place. */
export interface SourceProgress {
  /** The last write that it saw, if the source numbers its writes, and otherwise the source's last commit. */
  readonly lastRead: number;
  /** What a source that numbers its writes held before this run read it. */
  readonly totals?: SourceTotals;
  /** Whether the last run read this version of the source, and no other input has changed since. */
  isOnlyChange(version: string): Promise<boolean>;
}

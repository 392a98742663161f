import { CurationError } from "../../base/errors";
import { LAKEFLOW_COLUMNS, isChecksumColumn } from "../../formats/engine-columns";
import { contentDigest } from "../../formats/hashes";
import { STRING } from "../../sql/data-type";
import { showTable } from "../../sql/table-name";
import type { OrderKey } from "../readers/reader";
import { seenColumn, seenValue, sourceColumn, type Binding, type SeenColumn } from "../readers/source-binding";
import type { SourceVersions } from "../readers/source-dates";

/** What strategies order an entity's rows by. */

export interface OrderKeys {
  /** Those of `dedup_order_columns`. */
  readonly stated: readonly OrderKey[];
  /** A digest of the row's values. */
  readonly content: SeenColumn;
  /** The watermark column. */
  readonly arrival: SeenColumn;
}

export const down = (seen: SeenColumn): OrderKey => ({ ...seen, descending: true });
export const up = (seen: SeenColumn): OrderKey => ({ ...seen, descending: false });

export function orderKeys(binding: Binding, versions: SourceVersions | undefined): OrderKeys {
  const { dialect, table, columns, watermark, copiesDates } = binding;
  // Closing a version, or delivering it again, is no change to its content.
  const dates = versions?.isLakeflow || copiesDates ? [versions?.start, versions?.end, versions?.current] : [];
  const contents = columns.filter(
    (column) => column.name !== watermark.name && !dates.includes(column) && !isChecksumColumn(column.name),
  );
  return {
    stated: table.dedupOrder.map(({ column, descending }) => ({
      ...seenColumn(dialect, sourceColumn(binding, column, "a dedup order column")),
      descending,
    })),
    content: seenValue("content", STRING, contentDigest(dialect, contents)),
    arrival: watermark,
  };
}

export function tieBreakers({ table }: Binding, { content, arrival }: OrderKeys): OrderKey[] {
  return table.remembersContent ? [down(content), down(arrival)] : [];
}

/** For a table that reads its source as events or extracts. */
export function refuseLakeflowVersions({ table }: Binding, versions: SourceVersions | undefined): void {
  if (!versions?.isLakeflow) return;
  throw new CurationError(
    `${showTable(table.source)} has ${LAKEFLOW_COLUMNS.start} and ${LAKEFLOW_COLUMNS.end}, so its rows are versions, and not events or ` +
      `extracts. Remove "snapshot_column" and "sequence_by" from ${table.file}. "passthrough" keeps its history.`,
  );
}

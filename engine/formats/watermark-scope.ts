import { sequenceOf, type Table } from "../model/table";
import type { Flow, UnifiedTable } from "../model/unified-table";
import { showTable } from "../sql/table-name";
import { shortDigest } from "./digest";

/**
 * A watermark is valid only for the scope that it was stored with: whatever decides which rows matter, and what the
 * engine must have kept of them. Scopes are compared as text, so changing a byte here makes every table read its
 * whole source again.
 */

export function encodeSilverScope(table: Table, copiesSourceVersions: boolean): string {
  const { source, watermark, dedupOrder, target, snapshotColumn, resolution } = table;
  const order = dedupOrder.map(({ column, descending }) => `${column} ${descending ? "desc" : "asc"}`).join(", ");
  const sequence = sequenceOf(table);
  return [
    `${showTable(source)}.${watermark.column} by ${order} into ${showTable(target)}`,
    ...(copiesSourceVersions ? ["passed through"] : []),
    ...(sequence.length > 0 ? [`dated by ${sequence.join(", ")}`] : []),
    ...(snapshotColumn === undefined ? [] : [`in extracts of ${snapshotColumn}`]),
    ...(resolution ? [`${resolution.fillNulls ? "filled" : "chosen"} from ${resolution.priority.join(", ")}`] : []),
  ]
    .join("; ")
    .toLowerCase();
}

/** Of the control row, which shows only the newest of its sources' watermarks. */
export function encodeUnifiedScope({ flows, target }: UnifiedTable): string {
  return `${flows.map(({ source }) => showTable(source)).join(", ")} into ${showTable(target)}`;
}

/** Of one source's watermark, in a unified table's event log. */
export function encodeFlowScope({ source, arrival, filter }: Flow): string {
  return shortDigest(JSON.stringify([showTable(source), arrival?.column.toLowerCase(), filter]));
}

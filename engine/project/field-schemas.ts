import { z } from "zod";
import { CurationError } from "./errors";
import type { SortKey } from "./model";
import { textAs } from "./shape-check";
import { parseInterval, parseTimestamp } from "./time";
import { checkTimeZone } from "./time-zone";

/** Kinds of value that both settings and tables hold. */

export const interval = textAs(parseInterval);
export const timeZone = textAs(checkTimeZone);
export const timestamp = textAs(parseTimestamp);
export const columnName = textAs(readColumnName);
export const dedupOrder = z.array(textAs(readSortKey));

function readColumnName(text: string): string {
  const name = text.replace(/^`(.+)`$/, "$1");
  // Spark would expand ${...} inside a quoted name, and offers no escape there.
  if (/\$\{|\p{Cc}/u.test(name)) throw new CurationError("A column name cannot hold ${ or a control character.");
  return name;
}

function readSortKey(text: string): SortKey {
  const [, column, direction] = /^(`[^`]+`|[^\s(),]+)(?:\s+(asc|desc))?(?:\s+nulls\s+last)?$/i.exec(text) ?? [];
  if (column === undefined) {
    throw new CurationError(`"${text}" is not a sort key. Write one column, then ASC or DESC. NULLs always sort last.`);
  }
  return { column: readColumnName(column), descending: direction?.toUpperCase() === "DESC" };
}

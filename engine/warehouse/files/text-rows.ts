import { Readable, pipeline } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseJson, stringify } from "lossless-json";
import { CurationError } from "../../base/errors";
import { LIMITS, MIB, TOO_DEEP, TOO_WIDE, tooDeepAt } from "../../base/limits";
import { detectLayout, isBlank } from "./csv-layout";
import { decoded, type TextFormat } from "./file-format";
import type { GivenFile } from "./given-file";

/** A CSV or JSON Lines file as a stream of rows of text. */
export interface TextRows {
  /** The headers as written. In JSON Lines the list grows as new keys appear. */
  readonly headers: string[];
  /** The positions of columns that have a JSON string value, and so are text. */
  readonly quoted: Set<number>;
  /** Whether a comma may be a decimal separator, as when semicolons separate the fields. */
  readonly commaMayBeDecimal: boolean;
  readonly rows: AsyncIterable<{ line: number; cells: (string | null)[] }>;
}

const MAX_ROW_SIZE = LIMITS.rowMiB * MIB;

export function readRows(file: GivenFile, format: TextFormat, warn: (message: string) => void): TextRows {
  const text = Readable.from(decoded(file, format.encoding));
  return format.kind === "csv" ? csvRows(text, format.head, warn) : jsonRows(text);
}

function csvRows(text: Readable, head: string, warn: (message: string) => void): TextRows {
  const { options, titleRows } = detectLayout(head);
  const headers: string[] = [];

  async function* rows(): TextRows["rows"] {
    let [next, titles, width] = [1, titleRows, 0];
    let totalAt: number | undefined;
    // A quote inside an unquoted field, as in 5'11", is only a character.
    const parser = pipeline(
      text,
      parse({ ...options, relax_quotes: true, raw: true, max_record_size: MAX_ROW_SIZE }),
      () => undefined,
    );
    try {
      for await (const { record, raw } of parser as AsyncIterable<{ record: string[]; raw: string }>) {
        const line = next;
        next += raw.match(/\r\n?|\n/g)?.length ?? 0;
        if (isBlank(record) || (record.length === 1 && record[0] === "\x1a")) continue;
        if (titles-- > 0) warn(`Line ${line} looks like a title, and is not loaded.`);
        else if (record.length > LIMITS.columns && headers.length === 0)
          throw new CurationError(`line ${line}: ${TOO_WIDE}`);
        else if (headers.length === 0) headers.push(...record);
        else if (record.length > 1 && record.every((cell, index) => cell === headers[index])) {
          warn(`Line ${line} repeats the header, and is not loaded.`);
        } else {
          // Some writers end every row with a delimiter, but not the header.
          width ||= Math.max(record.length, headers.length);
          const fits =
            record.length === headers.length || (record.length === width && isBlank(record.slice(headers.length)));
          if (!fits) throw wrongFieldCount(line, record.length, headers.length);
          totalAt = /^\s*(grand )?totals?:?\s*$/i.test(record[0] ?? "") ? line : undefined;
          yield { line, cells: headers.map((_, index) => record[index] || null) };
        }
      }
      if (totalAt !== undefined)
        warn(`Line ${totalAt} looks like a total, and is loaded as a row. If it is one, remove it.`);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (error.code === "CSV_MAX_RECORD_SIZE") throw tooLong(next, "Close its open quote, or split it");
      throw new CurationError(
        `line ${next} or later: A quote is never closed, or has text after it. Correct the quoting.`,
      );
    }
  }
  return { headers, quoted: new Set(), commaMayBeDecimal: options.delimiter === ";", rows: rows() };
}

function wrongFieldCount(line: number, fields: number, expected: number): CurationError {
  const remedy =
    fields > expected ? "Put quotes around a value that holds the delimiter" : "Complete or remove the line";
  return new CurationError(`line ${line}: The row has ${fields} fields and the header has ${expected}. ${remedy}.`);
}

function jsonRows(text: Readable): TextRows {
  const headers: string[] = [];
  const positions = new Map<string, number>();
  const quoted = new Set<number>();

  async function* rows(): TextRows["rows"] {
    for await (const [line, written] of linesOf(text)) {
      if (written.trim() === "") continue;
      const cells: (string | null)[] = [];
      for (const [key, value] of Object.entries<unknown>(readObject(written, line))) {
        const position = positions.get(key) ?? headers.push(key) - 1;
        if (position >= LIMITS.columns) throw new CurationError(`line ${line}: ${TOO_WIDE}`);
        positions.set(key, position);
        if (typeof value === "string") quoted.add(position);
        // Numbers keep their digits, and nested values stay JSON.
        cells[position] = value === null || typeof value === "string" ? value : (stringify(value) ?? null);
      }
      yield { line, cells: Array.from(cells, (cell) => cell ?? null) };
    }
  }
  return { headers, quoted, commaMayBeDecimal: false, rows: rows() };
}

/** Yields each line with its number. Node's readline is not used, because it has no limit on a line's length. */
async function* linesOf(text: AsyncIterable<string>): AsyncGenerator<[number, string]> {
  let [line, pending, afterReturn] = [1, "", false];
  for await (const chunk of text) {
    if (chunk === "") continue;
    const [first = "", ...others] = chunk.slice(afterReturn && chunk.startsWith("\n") ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = chunk.endsWith("\r");
    pending += first;
    if (pending.length > MAX_ROW_SIZE) throw tooLong(line, "Write one object on each line");
    for (const next of others) {
      yield [line++, pending];
      pending = next;
    }
  }
  yield [line, pending];
}

function tooLong(line: number, remedy: string): CurationError {
  return new CurationError(`line ${line}: The row has more than ${LIMITS.rowMiB} MiB, which is the limit. ${remedy}.`);
}

function readObject(text: string, line: number): Record<string, unknown> {
  if (tooDeepAt(text) !== undefined) throw new CurationError(`line ${line}: ${TOO_DEEP}`);
  try {
    if (text.trimStart().startsWith("{")) return parseJson(text) as Record<string, unknown>;
  } catch {
    // Discard the parser's message, because it quotes data.
  }
  throw new CurationError(`line ${line}: Not a JSON object with distinct keys. Write one whole object on each line.`);
}

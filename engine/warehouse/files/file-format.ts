import { open } from "node:fs/promises";
import iconv from "iconv-lite";
import { CurationError } from "../../base/errors";
import { NarrowEncodingDetector, unreadable, wideEncoding, type Encoding } from "../../base/text-file";
import { bytesOf, type GivenFile } from "./given-file";

export type FileFormat = { readonly kind: "parquet" } | TextFormat;

export interface TextFormat {
  readonly kind: "csv" | "json_lines";
  readonly encoding: Encoding;
  /** The file's first lines, or all of them. */
  readonly head: string;
}

const HEAD_BYTES = 256 * 1024;

const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^(504b0304|d0cf11e0)/, "This is a spreadsheet or a zip archive. Save its rows as CSV."],
  [/^1f8b/, "The file is compressed with gzip. Decompress it first."],
];

export async function detectFormat(file: GivenFile): Promise<FileFormat> {
  const bytes = await readHead(file.path);
  if (bytes.toString("latin1", 0, 4) === "PAR1" && bytes.includes(0)) return { kind: "parquet" };
  const [, other] = OTHER_FORMATS.find(([magic]) => magic.test(bytes.toString("hex", 0, 4))) ?? [];
  if (other) throw new CurationError(other);

  const encoding = wideEncoding(bytes) ?? (await narrowEncoding(file));
  const decoded = iconv.decode(bytes, encoding);
  const head = bytes.length < HEAD_BYTES ? decoded : decoded.slice(0, decoded.lastIndexOf("\n") + 1) || decoded;
  if (/^[^\n]*\0/.test(head))
    throw new CurationError("This is not CSV, JSON Lines or Parquet. Save it as one of them.");
  if (head.trim() === "") throw new CurationError("The file is empty. Give it at least a header.");
  if (/^\s*\[\s*[{\]]/.test(head))
    throw new CurationError("This is a JSON array. Write one object on each line instead.");
  // JSON Lines with a stray first line must not be mistaken for CSV with a title.
  const isJson = /^\s*\{\s*["}]|^\s*(#|\/\/|`).*\s+\{\s*"/.test(head) || /\.(jsonl|ndjson)$/i.test(file.name);
  return { kind: isJson ? "json_lines" : "csv", encoding, head };
}

/** The file's text, piece by piece, without a byte-order mark. */
export async function* decoded(file: GivenFile, encoding: Encoding): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of bytesOf(file)) yield decoder.write(chunk);
  yield decoder.end() ?? "";
}

async function readHead(path: string): Promise<Buffer> {
  try {
    const file = await open(path);
    const { buffer, bytesRead } = await file
      .read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0)
      .finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  } catch (error) {
    throw unreadable(error);
  }
}

async function narrowEncoding(file: GivenFile): Promise<Encoding> {
  const detector = new NarrowEncodingDetector();
  for await (const chunk of bytesOf(file)) detector.feed(chunk);
  return detector.result();
}

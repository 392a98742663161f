import { closeSync, openSync, readSync } from "node:fs";
import iconv from "iconv-lite";
import { CurationError } from "./errors";
import { LIMITS, MIB } from "./limits";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";

/** Detects UTF-16 or UTF-32 in a file's first bytes, from a byte-order mark or the zero bytes of ASCII letters. */
export function wideEncoding(head: Buffer): Encoding | undefined {
  const start = head.subarray(0, 4).toString("hex");
  if (/^(fffe|(?!00)..00)0000/.test(start)) return "utf-32le";
  if (/^0000(feff|00(?!00))/.test(start)) return "utf-32be";
  if (/^(fffe|(?!00)..00)/.test(start)) return "utf-16le";
  if (/^(feff|00(?!00))/.test(start)) return "utf-16be";
  return undefined;
}

export const NOT_UTF8 =
  "The file is not UTF-8, and is read as Windows-1252. If it is in another code page, save it as UTF-8.";

/** Distinguishes UTF-8 from Windows-1252. Feed it the whole file, as the first accented letter may be anywhere. */
export class NarrowEncodingDetector {
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  readonly #seen = { valid: false, invalid: false, replacement: false };

  feed(bytes: Buffer): this {
    this.#seen.replacement ||= bytes.includes("\uFFFD");
    this.#note(this.#decoder.decode(bytes, { stream: true }));
    return this;
  }

  result(): Encoding {
    this.#note(this.#decoder.decode());
    const { valid, invalid, replacement } = this.#seen;
    if (!invalid || replacement) return "utf-8";
    if (!valid) return "windows-1252";
    throw new CurationError("The file mixes UTF-8 with another encoding, or is cut off. Save it again as UTF-8.");
  }

  #note(text: string): void {
    this.#seen.invalid ||= text.includes("\uFFFD");
    this.#seen.valid ||= /[^\0-\x7f\uFFFD]/.test(text);
  }
}

/** Reads a small project file in any supported encoding. Line endings become `\n`. */
export function readText(path: string, warn: (message: string) => void): string {
  const bytes = readBytes(path);
  const encoding = wideEncoding(bytes) ?? new NarrowEncodingDetector().feed(bytes).result();
  if (encoding === "windows-1252") warn(NOT_UTF8);
  // Avoid iconv for UTF-8, because its encoding tables are slow to load.
  const text = encoding === "utf-8" ? new TextDecoder().decode(bytes) : iconv.decode(bytes, encoding);
  return text.replace(/\r\n?/g, "\n");
}

/** The size of a pipe or a device is not known in advance, so the limit is checked while reading. */
function readBytes(path: string): Buffer {
  const chunks: Buffer[] = [];
  let [descriptor, size]: [number | undefined, number] = [undefined, 0];
  try {
    descriptor = openSync(path, "r");
    for (let count = 1; count > 0 && size <= LIMITS.fileMiB * MIB; size += count) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      count = readSync(descriptor, chunk);
      chunks.push(chunk.subarray(0, count));
    }
  } catch (error) {
    throw unreadable(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (size <= LIMITS.fileMiB * MIB) return Buffer.concat(chunks);
  throw new CurationError(
    `The file has more than ${LIMITS.fileMiB} MiB, which is the limit. Split it, or bring its rows in with \`curate load\`.`,
  );
}

export function unreadable(error: unknown): CurationError {
  const { code = "unknown error" } = error as NodeJS.ErrnoException;
  if (code === "ENOENT") return new CurationError("There is no such file. Check the path.");
  if (code === "ELOOP") return new CurationError("This symbolic link forms a loop. Remove it.");
  if (code === "EISDIR") return new CurationError("This is a folder. Name a file.");
  return new CurationError(`The file cannot be read (${code}). Check its permissions.`);
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

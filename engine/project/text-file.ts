import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import { CurationError } from "./errors";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";

/** The wide encoding that a file's first bytes show: by a byte-order mark, or by the zero bytes of ASCII letters. */
export function wideEncoding(head: Buffer): Encoding | undefined {
  const start = head.subarray(0, 4).toString("hex");
  if (/^(fffe|(?!00)..00)0000/.test(start)) return "utf-32le";
  if (/^0000(feff|00(?!00))/.test(start)) return "utf-32be";
  if (/^(fffe|(?!00)..00)/.test(start)) return "utf-16le";
  if (/^(feff|00(?!00))/.test(start)) return "utf-16be";
  return undefined;
}

/** Reads a small project file however an editor saved it. Line ends become `\n`. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const encoding = wideEncoding(bytes) ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  return iconv.decode(bytes, encoding).replace(/\r\n?/g, "\n");
}

function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw unreadable(error);
  }
}

export function unreadable(error: unknown): CurationError {
  const { code = "unknown error" } = error as NodeJS.ErrnoException;
  if (code === "ENOENT") return new CurationError("There is no such file. Check the path.");
  if (code === "EISDIR") return new CurationError("This is a folder. Name a file.");
  return new CurationError(`The file cannot be read (${code}). Check its permissions.`);
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

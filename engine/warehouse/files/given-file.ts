import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { CurationError } from "../../base/errors";
import { unreadable } from "../../base/text-file";
import { interruptibly } from "../interruption";

export interface GivenFile {
  /** The path as the user wrote it. */
  readonly name: string;
  /** A path that can be read more than once. */
  readonly path: string;
  readonly signal?: AbortSignal;
}

/** A pipe, such as `<(gunzip -c rows.csv.gz)`, can be read only once, so its content is saved to `copy`. */
export async function rereadable(name: string, copy: string, signal?: AbortSignal): Promise<GivenFile> {
  const kind = await stat(name).catch((error: unknown) => Promise.reject(unreadable(error)));
  if (kind.isFile() || kind.isDirectory()) return { name, path: name, signal };
  if (!kind.isFIFO()) throw new CurationError("This is a device or a socket. Name a file or a pipe.");
  await interruptibly(signal, () => pipeline(createReadStream(name), createWriteStream(copy), { signal }));
  return { name, path: copy, signal };
}

export function bytesOf({ path, signal }: GivenFile): AsyncIterable<Buffer> {
  return createReadStream(path, { signal });
}

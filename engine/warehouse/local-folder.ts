import { mkdirSync, realpathSync } from "node:fs";
import { CurationError, messageOf } from "../base/errors";

/** Creates the folder if necessary, and returns its canonical path, which is the same for every process. */
export function realFolder(folder: string): string {
  try {
    mkdirSync(folder, { recursive: true });
    return realpathSync(folder);
  } catch (error) {
    throw new CurationError(`The folder ${folder} cannot be created (${messageOf(error)}). Check its permissions.`);
  }
}

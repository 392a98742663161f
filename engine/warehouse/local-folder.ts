import { mkdirSync, realpathSync } from "node:fs";
import { CurationError, messageOf } from "../base/errors";

/** Makes the folder if need be, and returns the one name by which every process will know it. */
export function realFolder(folder: string): string {
  try {
    mkdirSync(folder, { recursive: true });
    return realpathSync(folder);
  } catch (error) {
    throw new CurationError(`The folder ${folder} cannot be made (${messageOf(error)}). Check its permissions.`);
  }
}

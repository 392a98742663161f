import { CurationError, ProjectError, UsageError } from "../engine/base/errors";
import { note } from "./output";

/** Prints what ended a command, with a stack only if it is a fault of ours, and sets the exit code. */
export function reportFailure(error: unknown): void {
  if (error instanceof CurationError) `error: ${error.message}`.split("\n").forEach(note);
  else console.error(error);
  process.exitCode = error instanceof UsageError || error instanceof ProjectError ? 2 : 1;
}

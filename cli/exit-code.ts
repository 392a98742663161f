import { CurationError, ProjectError, UsageError } from "../engine/project/errors";

/** Prints what ended a command, with a stack only if it is a fault of ours, and sets the exit code. */
export function reportFailure(error: unknown): void {
  console.error(error instanceof CurationError ? `error: ${error.message}` : error);
  process.exitCode = error instanceof UsageError || error instanceof ProjectError ? 2 : 1;
}

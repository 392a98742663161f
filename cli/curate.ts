#!/usr/bin/env node
import { CommanderError } from "commander";
import { CurationError, ProjectError, UsageError } from "../engine/project/errors";
import { buildProgram } from "./program";
import { skipWasmOptimisation } from "./start-up";

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isBug = !(error instanceof CurationError);
  console.error(isBug ? error : `error: ${error.message}`);
  return error instanceof UsageError || error instanceof ProjectError ? 2 : 1;
}

// As when piped into head.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

skipWasmOptimisation();
buildProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = exitCodeOf(error)));

import { CommanderError } from "commander";
import { reportFailure } from "./exit-code";
import { buildProgram } from "./program";

// Ignore a closed pipe, as when the output is piped into `head`.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

buildProgram()
  .parseAsync()
  .catch((error: unknown) => {
    // Commander has printed its own message.
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else reportFailure(error);
  });

import { readJobFile } from "../../engine/project/jobs/job-file";
import { reportFailure } from "../exit-code";
import { note } from "../output";
import { readArguments } from "./arguments";
import { withLauncher } from "./launcher-link";
import { PIPELINES } from "./pipelines";

/** The entry point of each Databricks job task. It is bundled into one file, which launcher.py starts. */

async function main(): Promise<void> {
  const args = readArguments(process.argv.slice(2));
  const job = readJobFile(args.configPath);
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (): void => controller.abort();
  for (const name of ["SIGINT", "SIGTERM"]) process.on(name, stop);
  // If the launcher is killed, writing output fails. Stop cleanly, so that a running warehouse statement is cancelled.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", stop);
  const succeeded = await withLauncher(job, { signal, onWait: note }, stop, (warehouse) =>
    PIPELINES[args.pipelineType]({ args, job, warehouse, signal }),
  );
  if (!succeeded) process.exitCode = 1;
}

main().catch(reportFailure);

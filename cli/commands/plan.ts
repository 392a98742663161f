import { planProject } from "../../engine/operations/plan/plan-project";
import { loadProject } from "../../engine/project/load-project";
import { withConnection } from "../connect";
import { print, printJson } from "../output";
import { planAsMarkdown, planAsText } from "../plan-display";
import { printFailures, startProgress } from "../run-display";
import type { RunCommandOptions } from "./run";

export interface PlanCommandOptions extends Omit<RunCommandOptions, "runId"> {
  readonly downstream?: boolean;
  readonly samples?: boolean;
  readonly markdown?: boolean;
}

const SAMPLES = 5;

export async function plan(tables: string[], options: PlanCommandOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const { subDomain: subDomains, pipeline: pipelines, now, since, downstream } = options;
  const asked = {
    tables,
    subDomains,
    pipelines,
    now,
    since,
    downstream,
    samples: options.samples ? SAMPLES : undefined,
  };
  const planned = await withConnection(
    project.stack,
    (warehouse, signal) => {
      // A run's warnings tell what has been done, and the plan shows all of that as what would be.
      const progress = startProgress(project.settings.logLevel, "Planning");
      return planProject(project, warehouse, {
        ...asked,
        signal,
        onEvent: (event) => event.kind !== "warning" && progress.onEvent(event),
      }).finally(() => progress.stop());
    },
    { readOnly: true },
  );
  if (options.json) printJson(planned);
  else print(options.markdown ? planAsMarkdown(planned, project.stack.name) : await planAsText(planned));
  printFailures(planned);
  if (planned.status !== "SUCCESS") process.exitCode = 1;
}

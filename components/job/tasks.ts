import { createHash } from "node:crypto";
import type { Input } from "@pulumi/pulumi";
import { CurationError } from "../../engine/base/errors";
import { byText } from "../../engine/base/graph";
import { isWrittenByLakeflow } from "../../engine/model/any-table";
import type { Project } from "../../engine/model/project";
import { waitsWithin } from "../../engine/project/jobs/job-graph";

/** The tasks of the three jobs, apart from their files and compute. */

export interface TaskPlan {
  readonly key: string;
  readonly description: string;
  /** The entry's arguments, without the two paths. */
  readonly parameters: readonly string[];
  /** The Lakeflow pipeline that it starts, in place of the entry. */
  readonly pipelineId?: Input<string>;
  /** Keys of tasks that must have ended, in whatever way. */
  readonly after: readonly string[];
  readonly mayRetry: boolean;
}

const SUMMARY = "run_summary";
// It stays the same through retries and repairs.
const RUN_ID = "--run_id={{job.run_id}}";
const CURATE = ["--pipeline_type=lakeflow_curation", RUN_ID, "--now={{job.parameters.now}}"];

/** Sorted as the provider reads them back, or the diff would never settle. */
export function scheduledTasks(
  { order, unified }: Project,
  tables: readonly string[],
  pipelineIds: Readonly<Record<string, Input<string>>>,
): TaskPlan[] {
  const waits = waitsWithin(order, tables);
  const awaited = new Set([...waits.values()].flat());
  const keys = (names: readonly string[]): string[] => names.map(taskKey).sort(byText);
  const summary = {
    key: SUMMARY,
    // Databricks judges a run by its last tasks alone.
    description: "Prints each table's outcome, and fails the run if any did not succeed",
    parameters: ["--pipeline_type=run_summary", RUN_ID],
    after: keys(tables.filter((name) => !awaited.has(name))),
    mayRetry: false,
  };
  const pipelines = new Map<string, TaskPlan>();
  const curating = [...waits].map(([name, after]): TaskPlan => {
    const task = { key: taskKey(name), parameters: [...CURATE, `--table_name=${name}`], mayRetry: true };
    const { pipeline } = unified.find((table) => table.name === name && isWrittenByLakeflow(table)) ?? {};
    if (pipeline === undefined) {
      return {
        ...task,
        description: `Curates ${name}, unless this run's audit rows say to skip it`,
        after: keys(after),
      };
    }
    const update = pipelineTask(pipeline, pipelineIds);
    pipelines.set(pipeline, update);
    return {
      ...task,
      description: `Writes the audit row of ${name}, by how its pipeline ended`,
      parameters: [...task.parameters, `--pipeline_result={{tasks.${update.key}.result_state}}`],
      after: [update.key],
    };
  });
  return [...pipelines.values(), ...curating, summary].sort((a, b) => byText(a.key, b.key));
}

function pipelineTask(name: string, ids: Readonly<Record<string, Input<string>>>): TaskPlan {
  const pipelineId = Object.hasOwn(ids, name) ? ids[name] : undefined;
  if (pipelineId === undefined) {
    throw new CurationError(`"pipelineIds" lacks ${name}. Give it the id of that UnifiedPipeline's Lakeflow pipeline.`);
  }
  // With a dot in it, the key gets a digest, and so is no table's. Without hyphens, a reference needs no quoting.
  const key = taskKey(`lakeflow.${name}`).replaceAll("-", "_");
  return {
    key,
    description: `Updates the Lakeflow pipeline ${name}`,
    parameters: [],
    pipelineId,
    after: [],
    mayRetry: true,
  };
}

export const SINGLE_TABLE_TASKS: readonly TaskPlan[] = [
  {
    key: "curate",
    description: "Curates the table that the parameter table_name names",
    parameters: [...CURATE, "--table_name={{job.parameters.table_name}}", "--alone"],
    after: [],
    mayRetry: true,
  },
];

// Neither waits for the other, so the failure of either fails the run.
export const MAINTENANCE_TASKS: readonly TaskPlan[] = [
  {
    key: "check",
    description: "Verifies the stored rows",
    parameters: ["--pipeline_type=check"],
    after: [],
    mayRetry: false,
  },
  {
    key: "maintain",
    description: "OPTIMIZE and VACUUM",
    parameters: ["--pipeline_type=maintain"],
    after: [],
    mayRetry: true,
  },
];

/** At most 100 letters, digits, hyphens and underscores. */
function taskKey(table: string): string {
  if (/^[\w-]{1,100}$/.test(table) && table.toLowerCase() !== SUMMARY) return table;
  const digest = createHash("sha256").update(table).digest("hex").slice(0, 8);
  return `${table.replaceAll(".", "_").slice(0, 91)}-${digest}`;
}

import { CurationError } from "../../base/errors";
import { byText } from "../../base/graph";
import type { JobSettings } from "../../model/job-settings";
import type { Project, Step } from "../../model/project";
import { tablesWithin, type TableFilter } from "../../model/table-filter";
import type { Diagnostics } from "../diagnostics";

/** Which tables each Databricks job has, and how their tasks wait for each other. */

/** A job has at most 1,000 tasks, and one is the summary. */
const MOST_TABLES = 999;

type Planned = Pick<Project, "stack" | "tables" | "pipelines" | "unified" | "order">;

/** In run order. */
export function tablesOfJob(project: Planned, limits: TableFilter): string[] {
  const names = new Set(tablesWithin(project, limits).map(({ name }) => name));
  return project.order.map(({ table }) => table).filter((name) => names.has(name));
}

export function checkJobSize(tables: readonly string[]): void {
  if (tables.length === 0) throw new CurationError("The job has no enabled table. Enable one, or remove the job.");
  if (tables.length <= MOST_TABLES) return;
  throw new CurationError(
    `The job would have ${tables.length} tables, and Databricks allows ${MOST_TABLES} and a summary. ` +
      'Give the tables a "sub_domain", and share the sub-domains among several jobs under curation:jobs.',
  );
}

export function checkJobWarehouse({ stack }: Planned, { sql }: JobSettings): void {
  if (sql !== "warehouse" || stack.workspace?.warehouseId || stack.workspace?.warehouseName) return;
  throw new CurationError("The job's SQL runs on a warehouse. Set curation:warehouseId or curation:warehouse.");
}

/** The stack's jobs by their keys under `curation:jobs`. The only job of a stack has the key "". */
export function jobsOf({ stack: { engine, job, jobs } }: Pick<Project, "stack">): [string, JobSettings][] {
  if (engine !== "databricks") return [];
  if (!jobs) return job ? [["", job]] : [];
  return Object.entries(jobs).map(([key, own]) => [key, { ...job, name: job?.name && `${job.name} ${key}`, ...own }]);
}

export function checkJobs(project: Planned, diagnostics: Diagnostics): void {
  const takenBy = new Map<string, string>();
  const errors = diagnostics.errorCount;
  for (const [key, settings] of jobsOf(project)) {
    diagnostics.attempt(key ? `curation:jobs.${key}` : "curation:job", () => {
      const tables = tablesOfJob(project, settings);
      checkJobSize(tables);
      checkJobWarehouse(project, settings);
      const twice = tables.find((name) => takenBy.has(name));
      if (twice)
        throw new CurationError(
          `${twice} is in ${takenBy.get(twice)} too. Give each job its own subDomains and pipelines.`,
        );
      for (const name of tables) takenBy.set(name, key);
    });
  }
  const left = project.order.map(({ table }) => table).filter((name) => !takenBy.has(name));
  if (takenBy.size > 0 && left.length > 0 && diagnostics.errorCount === errors) {
    const at = project.stack.jobs ? "curation:jobs" : "curation:job";
    diagnostics.warn(at, `No job runs ${left.join(", ")}. Add their sub-domains or pipelines to one.`);
  }
}

/** What each of a job's tables waits for. Order holds through the tables that the job lacks. */
export function waitsWithin(order: readonly Step[], tables: readonly string[]): Map<string, string[]> {
  const within = new Set(tables);
  const waits = new Map<string, string[]>();
  for (const { table, after } of order) {
    const nearest = after.flatMap((name) => (within.has(name) ? name : (waits.get(name) ?? [])));
    waits.set(table, [...new Set(nearest)].sort(byText));
  }
  return new Map([...waits].filter(([table]) => within.has(table)));
}

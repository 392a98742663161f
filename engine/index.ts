/** `pulumi-databricks-curation/engine`: load a project, open its warehouse, apply, plan and run. It loads no Pulumi. */

export {
  ConflictError,
  CurationError,
  InterruptedError,
  ProjectError,
  SqlError,
  UnknownOutcomeError,
  UsageError,
  type Problem,
} from "./base/errors";
export * from "./base/unified-errors";
export type { TableReport } from "./compile/control-tables";
export type { Project } from "./model/project";
export { applyProject, type Applied } from "./operations/apply";
export { planProject, type Plan, type PlanOptions } from "./operations/plan/plan-project";
export { runProject } from "./operations/run-project";
export { loadProject } from "./project/load-project";
export type { StackOptions } from "./project/stack/read-stack";
export type { RunEvent, RunOptions, RunReport } from "./run/run-table";
export type { OpenOptions } from "./warehouse/connection";
export { openWarehouse } from "./warehouse/open-warehouse";
export type { Warehouse } from "./warehouse/warehouse";

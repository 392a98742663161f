import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { UsageError } from "../../base/errors";
import { unreadable } from "../../base/text-file";
import type { AnyTable } from "../../model/any-table";
import type { Project } from "../../model/project";

/** What a job's `--config_path` names: the project as validated and resolved when it was deployed. */
export interface JobFile {
  /** With the job's own tables, and the order of all. */
  readonly project: Project;
  /** In run order. */
  readonly tables: readonly string[];
  readonly sql: "session" | "warehouse";
}

/** It holds only what the job's runs need. So it is the same from any checkout, and after an edit to anything else. */
export function writeJobFile({ project, tables, sql }: JobFile): string {
  const { name, engine, catalog, schemas, unified, workspace = {} } = project.stack;
  const { warehouseId, warehouseName } = workspace;
  const own = new Set(tables);
  const isOwn = (table: AnyTable): boolean => own.has(table.name);
  const needed: Project = {
    ...project,
    stack: {
      name,
      engine,
      catalog,
      schemas,
      unified,
      path: "",
      workspace: sql === "warehouse" ? { warehouseId, warehouseName } : {},
      dropOnDestroy: false,
      protect: false,
      access: { grants: {}, principals: {}, unmasked: [], grantRunAs: false },
    },
    tables: project.tables.filter(isOwn).map(ungoverned),
    unified: project.unified.filter(isOwn).map(ungoverned),
    pipelines: [],
    fixtures: [],
    warnings: [],
  };
  const job = { sql, tables, project: needed };
  return JSON.stringify({ checksum: checksumOf(job), job });
}

function ungoverned<T extends AnyTable>(table: T): T {
  const columns = table.columns.map((column) => ({ ...column, tags: undefined }));
  return { ...table, grants: {}, tags: undefined, columns };
}

function checksumOf(job: unknown): string {
  return createHash("sha256").update(JSON.stringify(job)).digest("hex");
}

export function readJobFile(path: string): JobFile {
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    throw new UsageError(`${path}: ${unreadable(error).message} \`pulumi up --refresh\` uploads it again.`);
  }
  // It was validated once, and is uploaded with the engine that reads it. An edit since then would go unchecked.
  try {
    const { checksum, job } = JSON.parse(text) as { checksum: string; job: JobFile };
    if (checksum === checksumOf(job)) return job;
  } catch {
    // Another kind of file.
  }
  throw new UsageError(
    `${path} is not a deployed project, or has been edited. --config_path names the file that \`pulumi up\` uploads, ` +
      "and not the metadata. Delete it if it is damaged, and run `pulumi up --refresh`.",
  );
}

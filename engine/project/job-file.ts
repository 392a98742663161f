import { readFileSync } from "node:fs";
import { z } from "zod";
import { UsageError } from "./errors";
import type { Project } from "./model";
import { unreadable } from "./text-file";

/** What a job's `--config_path` names: the project as validated and resolved when it was deployed. */
export interface JobFile {
  readonly project: Project;
  /** The job's own, in run order. */
  readonly tables: readonly string[];
  readonly sql: "session" | "warehouse";
}

const FORMAT = "pulumi-databricks-curation job 1";

/** It holds only what a run needs. So it is the same from any checkout, and a new schedule or grant leaves it so. */
export function writeJobFile({ project, tables, sql }: JobFile): string {
  const { name, engine, catalog, schemas, workspace = {} } = project.stack;
  const { warehouseId, warehouseName } = workspace;
  const needed: Project = {
    ...project,
    stack: {
      name,
      engine,
      catalog,
      schemas,
      path: "",
      workspace: sql === "warehouse" ? { warehouseId, warehouseName } : {},
      dropOnDestroy: false,
      protect: false,
      access: { grants: {}, principals: {}, unmasked: [], grantRunAs: false },
    },
    tables: project.tables.map((table) => ({
      ...table,
      grants: {},
      tags: undefined,
      columns: table.columns.map((column) => ({ ...column, tags: undefined })),
    })),
    fixtures: [],
    warnings: [],
  };
  return JSON.stringify({ format: FORMAT, sql, tables, project: needed });
}

// The engine is uploaded with the file, so this only tells it from another kind of file.
const outline = z.object({
  format: z.literal(FORMAT),
  sql: z.enum(["session", "warehouse"]),
  tables: z.array(z.string()),
  project: z.looseObject({ stack: z.looseObject({}), settings: z.looseObject({}), tables: z.array(z.unknown()) }),
});

export function readJobFile(path: string): JobFile {
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    throw new UsageError(`${path}: ${unreadable(error).message} \`pulumi up --refresh\` uploads it again.`);
  }
  try {
    return outline.parse(JSON.parse(text)) as unknown as JobFile;
  } catch {
    throw new UsageError(
      `${path} is not a deployed project, or has been edited. --config_path names the file that \`pulumi up\` uploads, ` +
        "and not the metadata. Delete it if it is damaged, and run `pulumi up --refresh`.",
    );
  }
}

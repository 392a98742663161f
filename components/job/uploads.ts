import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { CurationError } from "../../engine/base/errors";
import { transformed, type Transform } from "../transform";

/** Uploads are named by a content digest and never deleted, so a deployment cannot change a running job's code. */

const ENGINE_FILES = ["engine.cjs", "launcher.py", "server.py", "sessions.py"] as const;
const MAX_FILE_BYTES = 10_000_000;
/** Relative to the Pulumi program, so that the state holds neither file contents nor a machine-specific path. */
const STAGING = ".curation/uploads";

export type UploadName = (typeof ENGINE_FILES)[number] | "project.json";

/** Each file's relative path, which is the same in the local staging folder and in the job's workspace folder. */
export type Staged = Readonly<Record<UploadName, string>>;

/** The paths of the uploads as a running task sees them. */
export interface TaskPaths {
  readonly engine: pulumi.Output<string>;
  readonly project: pulumi.Output<string>;
}

export function stageUploads(jobFile: string): Staged {
  const project = Buffer.from(jobFile);
  if (project.length >= MAX_FILE_BYTES) {
    throw new CurationError(
      `The job's tables come to ${(project.length / 1e6).toFixed(1)} MB, and a workspace file must be under 10 MB. ` +
        "Split their sub-domains and pipelines among several jobs under curation:jobs.",
    );
  }
  const engine = ENGINE_FILES.map((name) => [name, readFileSync(join(__dirname, "../../job", name))] as const);
  // The files share one folder, because they import each other by name.
  const folder = `engine-${digest(engine.map(([, content]) => content))}`;
  return Object.fromEntries([
    ...engine.map(([name, content]) => [name, stage(`${folder}/${name}`, content)]),
    ["project.json", stageByContent("project", "json", jobFile)],
  ]) as Staged;
}

export function stageByContent(name: string, extension: string, text: string): string {
  const content = Buffer.from(text);
  return stage(`${name}-${digest([content])}.${extension}`, content);
}

function digest(contents: readonly Buffer[]): string {
  const hash = createHash("sha256");
  for (const content of contents) hash.update(`${content.length}:`).update(content);
  return hash.digest("hex").slice(0, 16);
}

// Writes the file atomically, because another job may be uploading the same file at that moment.
function stage(path: string, content: Buffer): string {
  const file = join(STAGING, path);
  const temporary = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(temporary, content);
    renameSync(temporary, file);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new CurationError(`${STAGING} cannot be written (${code}). Run Pulumi in a writable folder.`);
  }
  return path;
}

export function declareUploads(
  name: string,
  parent: pulumi.Resource,
  folder: pulumi.Output<string>,
  staged: Staged,
  transform: Transform<databricks.WorkspaceFileArgs, pulumi.CustomResourceOptions> | undefined,
): { files: Record<UploadName, databricks.WorkspaceFile>; paths: TaskPaths } {
  const declared = Object.entries(staged).map(([file, path]) => [
    file,
    declareFile(`${name} ${file}`, parent, folder, path, transform),
  ]);
  const files = Object.fromEntries(declared) as Record<UploadName, databricks.WorkspaceFile>;
  const engine = mountedPath(files["engine.cjs"]).apply((path) => path.slice(0, path.lastIndexOf("/")));
  return { files, paths: { engine, project: mountedPath(files["project.json"]) } };
}

/** @param path The file's path within the staging folder. */
export function declareFile(
  name: string,
  parent: pulumi.Resource,
  folder: pulumi.Output<string>,
  path: string,
  transform: Transform<databricks.WorkspaceFileArgs, pulumi.CustomResourceOptions> | undefined,
): databricks.WorkspaceFile {
  const args: databricks.WorkspaceFileArgs = {
    path: pulumi.interpolate`${folder}/${path}`,
    source: `${STAGING}/${path}`,
  };
  return new databricks.WorkspaceFile(name, ...transformed(transform, args, { parent, retainOnDelete: true }));
}

/** A workspace file's path as seen from Databricks compute. */
export function mountedPath({ path }: databricks.WorkspaceFile): pulumi.Output<string> {
  return pulumi.interpolate`/Workspace${path}`;
}

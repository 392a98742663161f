import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { CurationError } from "../../engine/base/errors";
import { transformed, type Transform } from "../transform";

/** Uploads are named by their content and kept, so a deploy never changes the code under a running job. */

const ENGINE_FILES = ["engine.cjs", "launcher.py", "server.py", "sessions.py"] as const;
const LARGEST_FILE = 10_000_000;
/** From the Pulumi program, so that state holds neither the content nor a path of this machine. */
const STAGING = ".curation/uploads";

export type UploadName = (typeof ENGINE_FILES)[number] | "project.json";

/** Each file's path, within the staging folder and within the job's folder alike. */
export type Staged = Readonly<Record<UploadName, string>>;

/** As a task sees them. */
export interface TaskPaths {
  readonly engine: pulumi.Output<string>;
  readonly project: pulumi.Output<string>;
}

export function stageUploads(jobFile: string): Staged {
  const project = Buffer.from(jobFile);
  if (project.length >= LARGEST_FILE) {
    throw new CurationError(
      `The job's tables come to ${(project.length / 1e6).toFixed(1)} MB, and a workspace file must be under 10 MB. ` +
        "Share their sub-domains and pipelines among several jobs under curation:jobs.",
    );
  }
  const engine = ENGINE_FILES.map((name) => [name, readFileSync(join(__dirname, "../../job", name))] as const);
  // One folder, since the files import each other by name.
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

// Another job's upload of the same file may be under way, so it is replaced whole.
function stage(path: string, content: Buffer): string {
  const file = join(STAGING, path);
  const draft = `${file}.${randomUUID()}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(draft, content);
    renameSync(draft, file);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new CurationError(`${STAGING} cannot be written (${code}). Run Pulumi in a folder that may be written to.`);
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
  const engine = mounted(files["engine.cjs"]).apply((path) => path.slice(0, path.lastIndexOf("/")));
  return { files, paths: { engine, project: mounted(files["project.json"]) } };
}

/** @param path Where it is staged. */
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

/** As compute sees it. */
export function mounted({ path }: databricks.WorkspaceFile): pulumi.Output<string> {
  return pulumi.interpolate`/Workspace${path}`;
}

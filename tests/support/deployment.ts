import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { started } from "./curate";
import { ROOT, type Folder } from "./folder";

export const USER = "dev.user@example.test";
export const PRINCIPAL = "8d23ae77-912e-4a19-81e4-b9c3f5cc9349";

export interface DeclaredResource {
  kind: string;
  name: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the resource takes
  inputs: any;
  protect: boolean;
  kept: boolean;
  /** Logical times, from a counter that increases with each resource registration and creation. */
  began: number;
  ended: number;
}

export interface DeployOptions {
  stack?: string;
  /** Overrides the configuration in the stack's file. */
  config?: Record<string, unknown>;
  secrets?: string[];
  user?: string;
  /** The body of an async function, with the package's exports as `c`. Default: this repository's program. */
  program?: string;
}

/** Puts the LTC project in a folder. */
export function checkOut<T extends Folder>(folder: T) {
  for (const path of ["metadata", "query", "fixtures", "Pulumi.dev.yaml", "Pulumi.prod.yaml"])
    cpSync(join(ROOT, path), join(folder.dir, path), { recursive: true });
  return folder;
}

/** Runs a program under Pulumi's mocks, in a process and folder of its own, as Pulumi would. */
export async function attemptDeploy(folder: Folder, options: DeployOptions = {}) {
  const { stack = "dev", secrets = [], user = USER, program } = options;
  if (!existsSync(join(folder.dir, "node_modules"))) {
    mkdirSync(join(folder.dir, "node_modules"));
    symlinkSync(ROOT, join(folder.dir, "node_modules/pulumi-databricks-curation"));
    symlinkSync(join(ROOT, "node_modules/@pulumi"), join(folder.dir, "node_modules/@pulumi"));
  }
  const own = `const c = require("pulumi-databricks-curation"); module.exports = async () => { ${program} };`;
  folder.write("program.js", program ? own : readFileSync(join(ROOT, "dist/index.js")));
  const file = join(folder.dir, `Pulumi.${stack}.yaml`);
  const config = { ...(existsSync(file) ? parse(readFileSync(file, "utf8")).config : {}), ...options.config };
  const texts = Object.entries(config).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, typeof value === "string" ? value : JSON.stringify(value)]],
  );
  const env = {
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(texts)),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(secrets),
  };
  const args = [join(ROOT, "tests/support/mocked-program.mjs"), stack, user, "declared.json"];
  const { status, stdout, stderr } = await started(process.execPath, args, folder.dir, env).ended;
  return { status, output: stdout + stderr };
}

export async function deploy(folder: Folder, options?: DeployOptions) {
  const { status, output } = await attemptDeploy(folder, options);
  assert.equal(status, 0, output);
  const declared = JSON.parse(readFileSync(join(folder.dir, "declared.json"), "utf8"));
  const all: DeclaredResource[] = declared.resources;
  all.sort((a, b) => `${a.kind} ${a.name}`.localeCompare(`${b.kind} ${b.name}`));
  const of = (kind: string) => all.filter((resource) => resource.kind === kind);
  return {
    all,
    output,
    /** Includes the URNs of components. The stack and project names are removed from each. */
    urns: declared.urns as string[],
    of,
    one: (kind: string, name: string) =>
      of(kind).find((each) => each.name === name) ?? assert.fail(`No ${kind} ${name}`),
    inputs: Object.fromEntries(all.map(({ kind, name, inputs }) => [`${kind} ${name}`, inputs])),
  };
}

export type Deployment = Awaited<ReturnType<typeof deploy>>;

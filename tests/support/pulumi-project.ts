import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { curate, started } from "./curate";
import { Folder, ROOT } from "./folder";

/** A project folder with a `local` stack on a file backend, driven through the real Pulumi CLI. */
export class PulumiProject extends Folder {
  constructor(readonly path: string[]) {
    super();
  }

  copy(...paths: string[]) {
    for (const path of paths) cpSync(join(ROOT, path), join(this.dir, path), { recursive: true });
  }

  link(from: string, to = from) {
    mkdirSync(dirname(join(this.dir, to)), { recursive: true });
    symlinkSync(join(ROOT, from), join(this.dir, to));
  }

  init() {
    mkdirSync(join(this.dir, ".backend"));
    this.pulumi("stack", "init", "local");
  }

  /** Sets the folder up as a user's project with the package installed. */
  install() {
    this.copy("Pulumi.yaml", "index.ts");
    this.write("package.json", { name: "user-project", dependencies: { "@pulumi/pulumi": "*" } });
    this.link(".", "node_modules/pulumi-databricks-curation");
    for (const name of ["@pulumi", "@types", "typescript", "ts-node"]) this.link(`node_modules/${name}`);
    this.write("tsconfig.json", { compilerOptions: { module: "NodeNext", target: "ES2022", skipLibCheck: true } });
  }

  get #env() {
    return {
      ...process.env,
      PATH: [...this.path, process.env.PATH].join(delimiter),
      PULUMI_HOME: join(this.dir, ".home"),
      PULUMI_BACKEND_URL: decodeURI(pathToFileURL(join(this.dir, ".backend")).href),
      PULUMI_CONFIG_PASSPHRASE: "",
      // Checking the program's types takes most of a command's time. The package's test does that once.
      PULUMI_NODEJS_TRANSPILE_ONLY: "true",
      PULUMI_SKIP_UPDATE_CHECK: "true",
      PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    };
  }

  /** Runs Pulumi asynchronously, so that the stack can call a server running in this process. */
  async pulumiWith(env: NodeJS.ProcessEnv, ...args: string[]) {
    const { ended } = started("pulumi", [...args, "--non-interactive"], this.dir, { ...this.#env, ...env });
    const { status, stdout, stderr } = await ended;
    assert.equal(status, 0, stdout + stderr);
    return stdout + stderr;
  }

  attempt(...args: string[]) {
    const { status, stdout, stderr } = spawnSync("pulumi", [...args, "--non-interactive"], {
      cwd: this.dir,
      env: this.#env,
      encoding: "utf8",
    });
    assert.doesNotMatch(stdout + stderr, /^\s+at .*:\d+:\d+\)?$/m);
    return { status, output: stdout + stderr };
  }

  pulumi(...args: string[]) {
    const { status, output } = this.attempt(...args);
    assert.equal(status, 0, output);
    return output;
  }

  up(...flags: string[]) {
    return this.pulumi("up", "--yes", "--skip-preview", ...flags);
  }

  sql(script: string): unknown[][] {
    const { status, stdout, stderr } = curate(this, "sql", script, "--json");
    assert.equal(status, 0, stderr);
    return JSON.parse(stdout).map(Object.values);
  }

  tables() {
    return this.sql("SHOW TABLES IN silver").map(([, name]) => name);
  }
}

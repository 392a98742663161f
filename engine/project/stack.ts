import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "./errors";
import type { Findings } from "./findings";
import { checkShape, keys, text, word } from "./shape-check";

export const ENGINES = ["duckdb", "spark", "databricks"] as const;
export type Engine = (typeof ENGINES)[number];

/** One environment's values, from `Pulumi.<stack>.yaml`. */
export interface Stack {
  readonly name: string;
  readonly engine: Engine;
  readonly catalog: string;
  /** The DuckDB file, or the folder of a local Spark's tables. */
  readonly path: string;
  /** Only for the `databricks` engine. */
  readonly workspace?: Workspace;
  readonly dropOnDestroy: boolean;
}

/** Where a SQL warehouse is. It holds no secret, and what it leaves out comes from the environment or a profile. */
export interface Workspace {
  readonly host?: string;
  /** A section of `~/.databrickscfg`. */
  readonly profile?: string;
  readonly warehouseId?: string;
  /** `schema.volume` or `catalog.schema.volume`: a volume through which `load` sends its files. */
  readonly stagingVolume?: string;
}

export interface StackOptions {
  /** The stack's name. Default: `local`. */
  readonly stack?: string;
  /** Overrides the stack's engine. */
  readonly engine?: Engine;
  /** Pulumi configuration to use in place of the stack's file, with keys such as `curation:catalog`. */
  readonly config?: Readonly<Record<string, unknown>>;
}

export const DEFAULT_ENGINE: Engine = "duckdb";

/** From the project folder. Pulumi and `curate` must find the same file. */
export function databasePath(stack: string, engine: Engine): string {
  return `.curation/${stack}.${engine}`;
}

// The last two are the Databricks provider's own keys.
const OURS = /^(curation:.*|databricks:host|databricks:profile)$/;

const stackSchema = keys({
  "curation:engine": word(...ENGINES),
  "curation:catalog": text,
  // Pulumi keeps every scalar as text.
  "curation:dropOnDestroy": z.union([z.boolean(), z.stringbool()], "Write true or false."),
  "curation:warehouseId": z
    .string("Put the id in quotes.")
    .regex(/^\w+$/, "Write the id alone. It is the last part of the warehouse's HTTP path."),
  "curation:stagingVolume": text.regex(/^[\w-]+(\.[\w-]+){1,2}$/, "Write SCHEMA.VOLUME or CATALOG.SCHEMA.VOLUME."),
  "databricks:host": z.string("Write the workspace's address as plain text: curate cannot read a secret."),
  "databricks:profile": text,
}).partial();

/** The catalog is left open when the stack names none, for the settings to fill. */
export async function readStack(
  directory: string,
  options: StackOptions,
  all: Findings,
): Promise<Omit<Stack, "catalog"> & { catalog?: string }> {
  const name = options.stack ?? "local";
  if (!/^\w[\w.-]*$/.test(name)) throw new UsageError(`"${name}" is not a stack name. Use letters, digits, - and _.`);
  const findings = all.in(`Pulumi.${name}.yaml`);
  const config = options.config ?? (await readConfig(directory, name, findings));
  const ours = Object.entries(config).filter(([key]) => OURS.test(key));
  const { value } = checkShape(stackSchema, Object.fromEntries(ours), findings);
  const engine = options.engine ?? value["curation:engine"] ?? DEFAULT_ENGINE;
  const workspace = {
    host: value["databricks:host"],
    profile: value["databricks:profile"],
    warehouseId: value["curation:warehouseId"],
    stagingVolume: value["curation:stagingVolume"],
  };
  return {
    name,
    engine,
    ...(engine === "databricks" ? { workspace } : {}),
    catalog: value["curation:catalog"],
    path: resolve(directory, databasePath(name, engine)),
    dropOnDestroy: value["curation:dropOnDestroy"] ?? false,
  };
}

async function readConfig(directory: string, name: string, findings: Findings): Promise<Record<string, unknown>> {
  const path = join(directory, findings.file);
  if (!existsSync(path)) {
    if (name === "local") return {};
    throw new UsageError(`There is no ${findings.file} in ${directory}. Create it, or name another stack.`);
  }
  const { parseDocument } = await import("yaml");
  const document = parseDocument(findings.read(path) ?? "");
  // The parser's own message quotes the line, which may hold a secret.
  for (const { code, linePos } of document.errors) {
    const cause = code.toLowerCase().replaceAll("_", " ");
    findings.error(`line ${linePos?.[0].line ?? 1}`, `Not valid YAML (${cause}). Fix the syntax.`);
  }
  if (document.errors.length > 0) return {};
  const file = z.looseObject({ config: z.record(z.string(), z.unknown()).nullish() }).safeParse(document.toJS() ?? {});
  const config = file.data?.config ?? {};
  const misplaced = Object.keys(file.data ?? {}).some((key) => key.startsWith("curation")) || "curation" in config;
  if (!file.success || misplaced) {
    findings.error("config", 'Put each value under "config:", with a key like "curation:catalog".');
  }
  return config;
}

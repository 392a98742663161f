import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { bareMergeSql, hashedSql, openVersionsSql } from "./bare-sql";
import { Times, curate, printFigures, timed, writeFiles } from "./timing";
import { KEY, METADATA, TEMPLATE, TRACKED, checkRows, stepsOf, type OutputTable, type Step } from "./workload";

export interface Contender {
  readonly name: string;
  readonly output: OutputTable;
  readonly files: Readonly<Record<string, string | object>>;
  /** Runs one step as a separate process, and returns its time in seconds. */
  run(folder: string, step: Step): number;
}

export const DATABASE = ".curation/local.duckdb";

const KINDS = ["first", "hourly", "idle"] as const;

const curateContender = (
  name: string,
  files: Contender["files"],
  output: OutputTable,
  env?: NodeJS.ProcessEnv,
): Contender => ({
  name,
  files,
  output,
  run: (folder, { now }) => curate(folder, ["run", "--now", now], env),
});

const SILVER = { table: "silver.members", isCurrent: "is_current" };

/** The managed table, with these keys added to its metadata. */
export function silverContender(name: string, keys: object, template: string = TEMPLATE): Contender {
  const files = { "metadata/members.json": { ...METADATA, ...keys }, "query/members.sql": template };
  return curateContender(name, files, SILVER);
}

export const MANAGED = silverContender("curate", {});

/** Limits DuckDB to 2 GB, and Node to a heap too small for even a hundredth of the rows. */
export const MEMORY_LIMITED = curateContender("curate, in 2 GB", MANAGED.files, SILVER, {
  CURATION_DUCKDB_MEMORY: "2GB",
  NODE_OPTIONS: "--max-old-space-size=64",
});

export const BY_HAND: Contender = {
  name: "By hand",
  output: SILVER,
  files: {},
  run(folder, step) {
    const batch = hashedSql((text) => `sha256(${text})`, step);
    const sql =
      step.kind === "first"
        ? `CREATE SCHEMA silver; CREATE TABLE ${SILVER.table} AS ${openVersionsSql(`(${batch})`, step)}`
        : bareMergeSql(SILVER.table, batch, step);
    return timed([process.execPath, join(__dirname, "by-hand.js"), DATABASE, sql], folder);
  },
};

/** The members as a unified table. */
export function unifiedMembers(): object {
  const names = [...KEY, ...TRACKED];
  const target = {
    name: "unified_members",
    keys: KEY,
    sequence_by: "ingestion_ts",
    schema: Object.fromEntries(
      names.map((name) => [name, { dtype: { premium: "DECIMAL(10,2)", born: "DATE" }[name] ?? "STRING" }]),
    ),
    source_mappings: { admin: { column_mapping: Object.fromEntries(names.map((name) => [name, name])) } },
  };
  const sources = { admin: { table_name: METADATA.source_table, arrival_column: "ingestion_ts" } };
  return { pipeline: { name: "members" }, sources, targets: [target] };
}

export function otherKinds(members: number): Contender[] {
  const earlier = members / 5;
  return [
    {
      ...silverContender("curate, event time", { scd2_mode: "event_time", sequence_by: "ingestion_ts" }),
      output: { ...SILVER, earlier },
    },
    curateContender(
      "curate, unified",
      { "metadata/members.json": unifiedMembers() },
      { table: "unified.unified_members", isCurrent: "__END_AT IS NULL", earlier },
    ),
  ];
}

/**
 * Runs each step for every contender before the next step, since a shared machine's speed drifts from minute to minute.
 * Each has its own copy of Bronze. The first load is repeated, and the later steps continue from its last repeat.
 */
export async function runInTurn(
  scratch: string,
  contenders: readonly Contender[],
  [first, ...later]: readonly [Step, ...Step[]],
  repeats: number,
): Promise<Times> {
  const bronze = join(scratch, "bronze");
  writeFiles(bronze, { "bronze.sql": first.arrival ?? "" });
  curate(bronze, ["sql", "--file", "bronze.sql"]);
  const times = new Times();
  const steps = [...Array<Step>(repeats).fill(first), ...later];
  for (const [number, step] of steps.entries()) {
    for (const [index, contender] of contenders.entries()) {
      const folder = join(scratch, String(index));
      if (step === first) {
        rmSync(folder, { recursive: true, force: true });
        cpSync(bronze, folder, { recursive: true });
        writeFiles(folder, contender.files);
      } else if (step.arrival) curate(folder, ["sql", step.arrival]);
      times.add(contender.name, step.kind, contender.run(folder, step));
      if (steps[number + 1]?.kind !== step.kind) await checkOutput(folder, contender, step);
    }
  }
  return times;
}

export async function onDuckDb(
  scratch: string,
  members: number,
  contenders: readonly Contender[],
  repeats: number,
): Promise<Times> {
  const times = await runInTurn(scratch, contenders, stepsOf(members, 3) as [Step, ...Step[]], repeats);
  const rows = contenders.map(({ name }) => [name, ...KINDS.map((kind) => times.median(name, kind))] as const);
  const others = contenders.filter(({ name }) => !name.startsWith(MANAGED.name) && name !== BY_HAND.name);
  const fastest = (kind: string): number => Math.min(...others.map(({ name }) => times.median(name, kind)));
  const ratios = [MANAGED, BY_HAND].map(
    ({ name }) =>
      [
        `${name}, times the fastest peer's speed`,
        ...KINDS.map((kind) => fastest(kind) / times.median(name, kind)),
      ] as const,
  );
  printFigures(`DuckDB, ${members.toLocaleString("en-US")} members: seconds of a whole process`, KINDS, [
    ...rows,
    ...(others.length > 0 ? ratios : []),
  ]);
  return times;
}

export function checkOutput(
  folder: string,
  { name, output }: Pick<Contender, "name" | "output">,
  step: Step,
): Promise<void> {
  return withQueries(folder, (query) => checkRows(query, name, output, step));
}

/** @param use Is given a function that returns a query's first row. */
export async function withQueries<T>(
  folder: string,
  use: (query: (sql: string) => Promise<readonly unknown[]>) => Promise<T>,
): Promise<T> {
  const instance = await DuckDBInstance.create(join(folder, DATABASE), { access_mode: "READ_ONLY" });
  const connection = await instance.connect();
  try {
    return await use(async (sql) => (await connection.runAndReadAll(sql)).getRows()[0] ?? []);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

import { applyProject, loadProject, openWarehouse, runProject, type Warehouse } from "../engine";
import { runScript } from "../engine/operations/script";
import { bareMergeSql, hashedSql, openVersionsSql, type Sha256 } from "./bare-sql";
import { Times, printFigures, writeFiles } from "./timing";
import { EXPECTATIONS, METADATA, TEMPLATE, checkRows, stepsOf, type Step } from "./workload";

const RECIPE = "The usual recipe";
const WARNINGS = EXPECTATIONS.map((expectation) => ({ ...expectation, on_violation: "warn" }));
const CURATED = [
  { name: "curate", table: "members", keys: {} },
  { name: "curate, with an expectation that warns", table: "warned_members", keys: { expectations: WARNINGS } },
  { name: "curate, with one that quarantines", table: "checked_members", keys: { expectations: EXPECTATIONS } },
];
const KINDS = ["first", "hourly", "idle"] as const;

const sha256: Sha256 = (text) => `sha2(${text}, 256)`;

/** The hand-written baselines. Each has its own schema, and a script that writes its table. */
const BY_HAND: readonly { name: string; schema: string; script: (target: string, step: Step) => string }[] = [
  {
    // The pattern that a typical PySpark framework uses.
    name: RECIPE,
    schema: "recipe",
    script: (target, step) => `CACHE TABLE batch AS ${hashedSql(sha256, step)};
      MERGE INTO ${target} t USING batch b ON t._pk_hash = b._pk_hash AND t.is_current
        WHEN MATCHED AND t._diff_hash <> b._diff_hash THEN UPDATE SET is_current = false, effective_end_date = TIMESTAMP '${step.now}';
      INSERT INTO ${target} ${openVersionsSql("batch b", step)} LEFT ANTI JOIN ${target} t ON t._pk_hash = b._pk_hash AND t.is_current;
      DROP VIEW batch`,
  },
  {
    name: "By hand",
    schema: "bare",
    script: (target, step) =>
      step.kind === "first"
        ? `INSERT INTO ${target} ${openVersionsSql(`(${hashedSql(sha256, step)})`, step)}`
        : bareMergeSql(target, hashedSql(sha256, step), step),
  },
];

const tablesIn = (
  schema: string,
  step: Step,
): string => `DROP SCHEMA IF EXISTS ${schema} CASCADE; CREATE SCHEMA ${schema};
  CREATE TABLE ${schema}.members TBLPROPERTIES ('delta.enableDeletionVectors' = 'true') AS
    ${openVersionsSql(`(${hashedSql(sha256, step)})`, step)} LIMIT 0;
  CREATE TABLE ${schema}.control (table_name STRING, watermark_value TIMESTAMP);
  CREATE TABLE ${schema}.audit (table_name STRING, ended TIMESTAMP, records_read BIGINT)`;

/** Reads the watermark, writes the table, and writes the control and audit rows. */
async function byHand(warehouse: Warehouse, { schema, script }: (typeof BY_HAND)[number], step: Step): Promise<void> {
  const sql = async (statement: string): Promise<string[]> =>
    ((await warehouse.execute(statement)).rows[0] ?? []).map((cell) => JSON.stringify(cell));
  await sql(`SELECT watermark_value FROM ${schema}.control WHERE table_name = 'members'`);
  const [read = "", newest = ""] = await sql(
    `SELECT count(*), max(ingestion_ts) FROM bronze.members WHERE ingestion_ts > '${step.from}'`,
  );
  await runScript(
    warehouse,
    `${script(`${schema}.members`, step)};
    MERGE INTO ${schema}.control t USING (SELECT 'members' AS table_name, TIMESTAMP ${newest} AS watermark_value) b
      ON t.table_name = b.table_name WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *;
    INSERT INTO ${schema}.audit VALUES ('members', TIMESTAMP '${step.now}', ${read})`,
  );
}

/** Times every contender in one local Spark session, after a small warm-up pass. Creating the tables is not timed. */
export async function onDelta(folder: string, members: number, repeats: number): Promise<void> {
  for (const { table, keys } of CURATED) {
    const metadata = { ...METADATA, ...keys, table_name: table, target_table: `silver.${table}` };
    writeFiles(folder, { [`metadata/${table}.json`]: metadata, [`query/${table}.sql`]: TEMPLATE });
  }
  const project = await loadProject(folder, { engine: "spark" });
  const warehouse = await openWarehouse(project.stack, { onWait: console.error });
  // Configured as on a workspace, where a run does not create or alter tables first.
  const curate = async (table: string, { now }: Step): Promise<void> => {
    const deployed = { ...project, stack: { ...project.stack, name: "bench" } };
    const { tables } = await runProject(deployed, { ...warehouse, local: false }, { now, tables: [table] });
    if (tables[0]?.error_message) throw new Error(tables[0].error_message);
  };
  const contenders = {
    ...Object.fromEntries(BY_HAND.map((each) => [each.name, (step: Step) => byHand(warehouse, each, step)])),
    ...Object.fromEntries(CURATED.map(({ name, table }) => [name, (step: Step) => curate(table, step)])),
  };
  const runSteps = async (steps: readonly Step[], times: Times): Promise<void> => {
    await runScript(warehouse, "DROP TABLE IF EXISTS bronze.members");
    for (const [number, step] of steps.entries()) {
      if (step.arrival && step !== steps[number - 1]) await runScript(warehouse, step.arrival);
      if (step.kind === "first") {
        await runScript(
          warehouse,
          ["DROP SCHEMA IF EXISTS silver CASCADE", ...BY_HAND.map(({ schema }) => tablesIn(schema, step))].join(";\n"),
        );
        await applyProject(project, warehouse);
      }
      for (const [name, run] of Object.entries(contenders)) {
        const began = performance.now();
        await run(step);
        times.add(name, step.kind, (performance.now() - began) / 1000);
      }
    }
  };
  try {
    await runSteps(stepsOf(2000, 3), new Times());
    const [times, [first, ...later]] = [new Times(), stepsOf(members, 3) as [Step, ...Step[]]];
    await runSteps([...Array<Step>(repeats).fill(first), ...later], times);
    for (const table of [
      ...BY_HAND.map(({ schema }) => `${schema}.members`),
      ...CURATED.map((each) => `silver.${each.table}`),
    ]) {
      await checkRows(
        async (sql) => (await warehouse.execute(sql)).rows[0] ?? [],
        table,
        { table, isCurrent: "is_current" },
        later.at(-1) ?? first,
      );
    }
    printFigures(`Delta, ${members.toLocaleString("en-US")} members: seconds of a table's run`, KINDS, [
      ...Object.keys(contenders).map((name) => [name, ...KINDS.map((kind) => times.median(name, kind))] as const),
      ...Object.keys(contenders)
        .filter((name) => name !== RECIPE)
        .map(
          (name) =>
            [
              `${name}, times the recipe's speed`,
              ...KINDS.map((kind) => times.median(RECIPE, kind) / times.median(name, kind)),
            ] as const,
        ),
    ]);
  } finally {
    await warehouse.close();
  }
}

import { applyProject, loadProject, openWarehouse, runProject } from "../engine";
import { runScript } from "../engine/operations/script";
import { Times, printFigures, writeFiles } from "./timing";
import { METADATA, TEMPLATE, checkRows, stepsOf, type Step } from "./workload";

const SOURCES = [
  { name: "Without a feed", table: "compared", hasFeed: false },
  { name: "With a feed", table: "fed", hasFeed: true },
];
const KINDS = ["hourly", "idle"] as const;

/** Bronze's events from this time on, as versions of the kind that Lakeflow keeps. */
const versionsSince = (from: string): string => `
  SELECT *, ingestion_ts AS __START_AT, lead(ingestion_ts) OVER (PARTITION BY member_id ORDER BY ingestion_ts) AS __END_AT
  FROM bronze.members WHERE ingestion_ts >= ${from}`;

function sourceSql(table: string, hasFeed: boolean, { kind, now }: Step): string {
  if (kind === "first") {
    const properties = `'delta.enableDeletionVectors' = 'true', 'delta.enableChangeDataFeed' = '${hasFeed}'`;
    return `CREATE TABLE bronze.${table} TBLPROPERTIES (${properties}) AS ${versionsSince("'2000-01-01'")}`;
  }
  const batch = versionsSince(`TIMESTAMP'${now}' - INTERVAL 30 MINUTES`);
  return `MERGE INTO bronze.${table} t USING (${batch}) b ON t.member_id = b.member_id AND t.__END_AT IS NULL
      WHEN MATCHED THEN UPDATE SET __END_AT = b.__START_AT;
    INSERT INTO bronze.${table} ${batch}`;
}

/** The managed table on Delta, over versions that another tool closes in place. A batch is a thousandth of it. */
export async function changeFeed(folder: string, members: number): Promise<void> {
  for (const { table } of SOURCES) {
    const names = { table_name: table, source_table: `bronze.${table}`, target_table: `silver.${table}` };
    writeFiles(folder, { [`metadata/${table}.json`]: { ...METADATA, ...names }, [`query/${table}.sql`]: TEMPLATE });
  }
  const project = await loadProject(folder, { engine: "spark" });
  const deployed = { ...project, stack: { ...project.stack, name: "bench" } };
  const warehouse = await openWarehouse(project.stack, { onWait: console.error });
  const [times, steps] = [new Times(), stepsOf(members, 3, members / 1000)];
  try {
    await applyProject(project, warehouse);
    for (const step of steps) {
      if (step.arrival) await runScript(warehouse, step.arrival);
      for (const { name, table, hasFeed } of SOURCES) {
        if (step.arrival) await runScript(warehouse, sourceSql(table, hasFeed, step));
        const began = performance.now();
        const report = await runProject(deployed, { ...warehouse, local: false }, { now: step.now, tables: [table] });
        if (report.tables[0]?.error_message) throw new Error(report.tables[0].error_message);
        times.add(name, step.kind, (performance.now() - began) / 1000);
      }
    }
    const firstRow = async (sql: string): Promise<readonly unknown[]> => (await warehouse.execute(sql)).rows[0] ?? [];
    for (const { name, table } of SOURCES)
      await checkRows(firstRow, name, { table: `silver.${table}`, isCurrent: "is_current" }, steps.at(-1) as Step);
  } finally {
    await warehouse.close();
  }
  printFigures(
    `A source of versions on Delta, ${members.toLocaleString("en-US")} members: seconds of a table's run`,
    KINDS,
    SOURCES.map(({ name }) => [name, ...KINDS.map((kind) => times.median(name, kind))]),
  );
}

import { openWarehouse, type Warehouse } from "../../engine";
import { loadStack } from "../../engine/project/load-project";
import { ENGINES, type Engine } from "../../engine/project/stack";
import { warehouseOn } from "../../engine/warehouse/spark/session-warehouse";
import { emptySpark, needSpark, sharedSpark } from "./spark";
import { StandIn } from "./stand-in";

/**
 * A table's run takes seconds on Spark, so each test says how far it goes by default. With FULL_SUITE set, every test
 * runs on every engine that it can.
 */
const REACHES = {
  duckdb: { usually: ["duckdb"], atMost: ENGINES },
  spark: { usually: ["duckdb", "spark"], atMost: ENGINES },
  databricks: { usually: ENGINES, atMost: ENGINES },
  "only duckdb": { usually: ["duckdb"], atMost: ["duckdb"] },
  "only delta": { usually: ["spark"], atMost: ["spark", "databricks"] },
  "only databricks": { usually: ["databricks"], atMost: ["spark", "databricks"] },
  "spark and databricks": { usually: ["spark", "databricks"], atMost: ["spark", "databricks"] },
} as const;

export type Reach = keyof typeof REACHES;

export function onEngines(reach: Reach, title: string, test: (engine: Engine) => Promise<unknown>) {
  for (const engine of REACHES[reach][process.env.FULL_SUITE ? "atMost" : "usually"]) {
    if (engine === "duckdb") it(title, () => test(engine));
    else itOnSpark(`${title} [on ${engine}]`, () => test(engine));
  }
}

/** `npm run test:fast` leaves out the titles that have "[on ". */
export function itOnSpark(title: string, test: () => Promise<unknown>) {
  it(title, async function () {
    await needSpark(this);
    this.slow(60_000);
    await test();
  });
}

/** A warehouse with no tables. On Delta there is one at a time. */
export async function openEmpty(engine: Engine, folder: string): Promise<Warehouse> {
  if (engine === "duckdb") return openWarehouse(await loadStack(folder));
  await emptySpark();
  if (engine === "spark")
    return { ...(await warehouseOn((await sharedSpark()).host, "main", true)), close: async () => {} };
  const standIn = await StandIn.start();
  const warehouse = await standIn.open();
  // As if local, so that a run provisions its tables as it does on the other engines.
  return { ...warehouse, local: true, close: () => warehouse.close().then(() => standIn.stop()) };
}

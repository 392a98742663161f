import { MANAGED, otherKinds, runInTurn, silverContender, type Contender } from "./on-duckdb";
import { cpuOfCurate, printFigures } from "./timing";
import { EXPECTATIONS, TEMPLATE, stepsOf, type Step } from "./workload";

const KINDS = ["first", "hourly"] as const;

/** Each of the workload's 500 cities, in a version for each month of two years. */
const CITIES = `CREATE TABLE bronze.cities AS
  SELECT concat('City ', id % 500) AS city, concat('Region ', id % 13) AS region,
    timestamp(add_months(DATE'2023-06-01', int(id DIV 500))) AS __START_AT,
    if(id DIV 500 < 23, timestamp(add_months(DATE'2023-06-01', int(id DIV 500) + 1)), NULL) AS __END_AT
  FROM range(12000)`;

const AS_OF = silverContender(
  "An as-of join",
  { reference_tables: [{ table: "bronze.cities", alias: "c", as_of: "src.ingestion_ts", key_columns: ["city"] }] },
  `${TEMPLATE.replace(" FROM", ", c.region FROM")} LEFT JOIN {{ref:cities}} c ON src.city = c.city AND {{as_of:c}}`,
);

const DERIVED_KEY = silverContender(
  "A derived key",
  {
    source_table: undefined,
    source: { table: "bronze.members", derive: { member_number: "substr(member_id, 2)" } },
    business_key_columns: ["member_number"],
  },
  TEMPLATE.replace(" FROM", ", src.member_number FROM"),
);

/** What each feature adds to the cost of the plain managed table. Each runs on its own copy of Bronze. */
export async function features(scratch: string, members: number, repeats: number): Promise<void> {
  const contenders: readonly Contender[] = [
    MANAGED,
    ...otherKinds(members),
    silverContender("Expectations", { expectations: EXPECTATIONS }),
    silverContender("Partial updates", { ignore_null_updates: true }),
    AS_OF,
    DERIVED_KEY,
  ];
  const [first, ...hourly] = stepsOf(members, 5).filter(({ kind }) => kind !== "idle") as [Step, ...Step[]];
  const withCities = { ...first, arrival: `${first.arrival ?? ""};\n${CITIES}` };
  const run: Contender["run"] = (folder, { now }) => cpuOfCurate(folder, ["run", "--now", now]);
  const byCpuTime = contenders.map((contender) => ({ ...contender, run }));
  const times = await runInTurn(scratch, byCpuTime, [withCities, ...hourly], repeats);
  printFigures(
    `Features on DuckDB, ${members.toLocaleString("en-US")} members: CPU seconds of a whole process`,
    [...KINDS, ...KINDS.map((kind) => `${kind}, times the plain table's`)],
    contenders.map(({ name }) => [
      name,
      ...KINDS.map((kind) => times.median(name, kind)),
      ...KINDS.map((kind) => times.median(name, kind) / times.median(MANAGED.name, kind)),
    ]),
  );
}

import { join } from "node:path";
import { Times, curate, printFigures, writeFiles } from "./timing";
import { METADATA, TEMPLATE, stepsOf } from "./workload";

const SIZES = [50, 500] as const;
const COMMANDS = { validate: ["validate"], "idle run": ["run"] };

/** Times projects with many tables. Each table has its own template, and all read one small source. */
export function manyTables(scratch: string, repeats: number): void {
  const times = new Times();
  for (const size of SIZES) {
    const folder = join(scratch, String(size));
    for (let index = 0; index < size; index++) {
      const name = `members_${index}`;
      writeFiles(folder, {
        [`metadata/${name}.json`]: { ...METADATA, table_name: name, target_table: `silver.${name}` },
        [`query/${name}.sql`]: TEMPLATE.replace(" FROM", `, ${index} AS n FROM`),
      });
    }
    curate(folder, ["sql", stepsOf(100, 0)[0]?.arrival ?? ""]);
    curate(folder, ["run"]);
    for (let repeat = 0; repeat < repeats; repeat++) {
      for (const [kind, args] of Object.entries(COMMANDS)) times.add(`${size} tables`, kind, curate(folder, args));
    }
  }
  const kinds = Object.keys(COMMANDS);
  printFigures("Many tables on DuckDB: seconds of a whole process", kinds, [
    ...SIZES.map((size) => [`${size} tables`, ...kinds.map((kind) => times.median(`${size} tables`, kind))] as const),
    [
      "Times as long",
      ...kinds.map((kind) => times.median(`${SIZES[1]} tables`, kind) / times.median(`${SIZES[0]} tables`, kind)),
    ],
  ]);
}

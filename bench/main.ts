import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { positiveInteger } from "../cli/options";
import { chained } from "./chained";
import { changeFeed } from "./change-feed";
import { features } from "./features";
import { growth } from "./growth";
import { manyTables } from "./many-tables";
import { onDelta } from "./on-delta";
import { BY_HAND, MANAGED, MEMORY_LIMITED, onDuckDb, otherKinds } from "./on-duckdb";
import { peers } from "./peers";
import { restating } from "./restating";
import { smallBatches } from "./small-batches";
import { printFigures } from "./timing";

const PARTS = ["small", "large", "delta", "tables", "features", "restate", "chained", "growth", "batches", "feed"];

interface Options {
  readonly members: number;
  readonly repeats: number;
  readonly peers: boolean;
}

async function bench(
  scratch: string,
  parts: readonly string[],
  { members, repeats, peers: withPeers }: Options,
): Promise<void> {
  console.log(`${cpus().length} cores of ${cpus()[0]?.model ?? "?"}, Node ${process.version}. Medians.`);
  const others = withPeers && parts.some((part) => part === "small" || part === "large") ? await peers() : [];
  const small =
    parts.includes("small") &&
    (await onDuckDb(join(scratch, "small"), members, [...others, BY_HAND, MANAGED, ...otherKinds(members)], repeats));
  const large =
    parts.includes("large") &&
    (await onDuckDb(join(scratch, "large"), members * 10, [...others, BY_HAND, MANAGED, MEMORY_LIMITED], 1));
  if (small && large) {
    const kinds = ["first", "hourly", "idle"];
    const ratios = kinds.map((kind) => large.median(MANAGED.name, kind) / small.median(MANAGED.name, kind));
    printFigures("Ten times the members", kinds, [["Times as long", ...ratios]]);
  }
  if (parts.includes("delta")) await onDelta(join(scratch, "delta"), members, repeats);
  if (parts.includes("tables")) manyTables(join(scratch, "tables"), repeats);
  if (parts.includes("features")) await features(join(scratch, "features"), members, repeats);
  if (parts.includes("restate")) await restating(join(scratch, "restate"), members, repeats);
  if (parts.includes("chained")) await chained(join(scratch, "chained"), members * 2);
  if (parts.includes("growth")) await growth(join(scratch, "growth"), repeats);
  if (parts.includes("batches")) await smallBatches(join(scratch, "batches"), repeats);
  if (parts.includes("feed")) await changeFeed(join(scratch, "feed"), members);
}

const program: Command = new Command("npm run bench --")
  .argument("[part...]", `any of ${PARTS.join(", ")}`, PARTS)
  .option("--members <count>", "number of members in the small table, a multiple of 2000", positiveInteger, 1_000_000)
  .option("--repeats <count>", "how often to repeat each first load, except the large one", positiveInteger, 3)
  .option("--no-peers", "leave out dbt, SQLMesh and dlt")
  .action(async (parts: string[], options: Options) => {
    if (options.members % 2000 !== 0 || parts.some((part) => !PARTS.includes(part))) program.help({ error: true });
    const scratch = mkdtempSync(join(tmpdir(), "curation-bench-"));
    await bench(scratch, parts, options).finally(() => rmSync(scratch, { recursive: true, force: true }));
  });
void program.parseAsync();

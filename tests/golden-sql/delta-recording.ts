import assert from "node:assert/strict";
import { loadProject, type Project } from "../../engine";
import { stagingSchemaOf } from "../../engine/formats/scratch-names";
import { deltaWarehouse } from "../../engine/warehouse/delta/delta-warehouse";
import { ServerError, type Transport } from "../../engine/warehouse/delta/transport";
import type { Result } from "../../engine/warehouse/warehouse";
import { TABLES, createSources, describeEveryStrategy, feedRound } from "../support/every-strategy";
import { Folder } from "../support/folder";
import { readGolden, writeGolden } from "../support/golden";
import { inSandbox } from "../support/sandbox";
import { sharedSpark } from "../support/spark";
import { CHANGES, PROVISIONING, ROUNDS, provision, runRound } from "./rounds";
import { Transcript } from "./transcript";

/** What a run sends to Delta depends on the answers that it gets. Spark's are recorded, and replayed in their order. */

type Answer = Result | { error: string; sqlState?: string };

const ATTEMPT = /(?<=curation_held_by_)\w+/;

const answersFile = (name: string) => `golden-sql/delta/answers/${name}.jsonl`;

/** As a job has it: the tables are provisioned beforehand, and may have masks. */
function warehouseOver(transcript: Transcript, ask: (sql: string) => Promise<Answer>) {
  const run: Transport["run"] = async (sql) => {
    const answer = await transcript.send(sql, () => ask(sql));
    if ("error" in answer) throw new ServerError(answer.error, answer.sqlState);
    return answer;
  };
  const offer = () => Promise.reject(new Error("A run loads no files"));
  return deltaWarehouse({ run, offer, close: async () => {} }, { local: false });
}

/** The statements that the engine sends, given the recorded answers. It must succeed on them, and use them all. */
export async function replay(name: string) {
  const [folder, transcript] = [new Folder(), new Transcript()];
  describeEveryStrategy(folder);
  const project = await loadProject(folder.dir).finally(() => folder.remove());
  const answers = readGolden(answersFile(name)).match(/.+/g) ?? [];
  let attempt = "";
  // Each round has a session of its own, as it had when it was recorded.
  const session = () =>
    warehouseOver(transcript, async (sql) => {
      attempt = ATTEMPT.exec(sql)?.[0] ?? attempt;
      return JSON.parse(answers.shift()?.replace("<attempt>", attempt) ?? '{"error":"Not recorded"}');
    });
  try {
    if (name === PROVISIONING) await provision(project, session(), transcript);
    else for (const round of ROUNDS) await runRound(project, session(), transcript, name, round);
    assert.equal(answers.length, 0);
  } catch (cause) {
    throw new Error(`${name} no longer fits Spark's recorded answers. Record them with UPDATE_GOLDEN=1.`, { cause });
  }
  return String(transcript);
}

/** Without what differs between two recordings: paths, owners and the times of commits. */
function stable(sql: string, { columns, rows }: Result): Result {
  if (sql.startsWith("DESCRIBE HISTORY")) {
    const rowCounts = (metrics: unknown) =>
      Object.fromEntries(Object.entries(metrics ?? {}).filter(([key]) => /Rows(Inserted|Updated)$/.test(key)));
    return {
      columns: ["version", "timestamp", "operationMetrics"],
      rows: rows.map((row) => [row[0]!, "2025-01-01 00:00:00", rowCounts(row[columns.indexOf("operationMetrics")])]),
    };
  }
  if (!/^DESCRIBE (TABLE|SCHEMA)/.test(sql)) return { columns, rows };
  return { columns, rows: rows.filter(([key]) => !/^(Location|Owner|Statistics|Table Properties)$/.test(String(key))) };
}

/** Plays these tables on Spark. */
export async function playOnSpark(names: string[]) {
  const { host } = await sharedSpark();
  const recordings = new Map<string, { transcript: Transcript; answers: Answer[] }>();
  const recorder = (name: string) => {
    const recording = recordings.get(name) ?? { transcript: new Transcript(), answers: [] };
    recordings.set(name, recording);
    const ask = async (sql: string) => {
      const answer = await host.run(sql.replace("session_user()", "'job'")).then(
        (result): Answer => stable(sql, result),
        ({ message, sqlState }: ServerError) => ({ error: message.trim().split("\n")[0]!, sqlState }),
      );
      recording.answers.push(answer);
      return answer;
    };
    return [warehouseOver(recording.transcript, ask), recording.transcript] as const;
  };
  await inSandbox("spark", async (s) => {
    describeEveryStrategy(s);
    await createSources(s);
    // Otherwise the first table to run creates them, and its recording depends on which others are played.
    for (const schema of ["unified", "silver"]) await host.run(`CREATE SCHEMA ${stagingSchemaOf(schema)}`);
    const project = await loadProject(s.dir);
    await provision(project, ...recorder(PROVISIONING));
    for (const round of ROUNDS) {
      await feedRound(s, CHANGES, round.round);
      for (const table of withSources(project, names)) await runRound(project, ...recorder(table), table, round);
    }
  });
  return recordings;
}

function withSources({ order }: Project, names: string[]) {
  const needed = order.filter(({ table }) => names.includes(table)).flatMap(({ table, needs }) => [table, ...needs]);
  return TABLES.filter((table) => needed.includes(table));
}

export async function record(names: string[]) {
  for (const [name, { answers }] of await playOnSpark(names))
    writeGolden(
      answersFile(name),
      answers.map((answer) => `${JSON.stringify(answer).replace(ATTEMPT, "<attempt>")}\n`).join(""),
    );
}

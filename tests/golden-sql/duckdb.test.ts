import assert from "node:assert/strict";
import { mock } from "node:test";
import { loadProject } from "../../engine";
import { Session } from "../../engine/warehouse/duckdb/session";
import { TABLES, createSources, describeEveryStrategy, feedRound } from "../support/every-strategy";
import { assertGolden } from "../support/golden";
import { inSandbox } from "../support/sandbox";
import { CHANGES, PROVISIONING, ROUNDS, provision, runRound } from "./rounds";
import { Transcript } from "./transcript";

async function transcribing(transcript: Transcript, action: () => Promise<void>) {
  const { execute, columnsOf } = Session.prototype;
  mock.method(Session.prototype, "execute", function (this: Session, sql: string) {
    return transcript.send(sql, () => execute.call(this, sql));
  });
  mock.method(Session.prototype, "columnsOf", function (this: Session, relation: string) {
    return transcript.send(`SELECT * FROM ${relation} LIMIT 0`, () => columnsOf.call(this, relation));
  });
  await action().finally(() => mock.reset());
}

describe("the SQL sent to DuckDB", () => {
  const transcripts = new Map([PROVISIONING, ...TABLES].map((name) => [name, new Transcript()]));

  before(() =>
    inSandbox("duckdb", async (s) => {
      describeEveryStrategy(s);
      await createSources(s);
      const project = await loadProject(s.dir);
      const provisioning = transcripts.get(PROVISIONING)!;
      await transcribing(provisioning, () => provision(project, s.warehouse, provisioning));
      for (const round of ROUNDS) {
        await feedRound(s, CHANGES, round.round);
        for (const table of TABLES) {
          const transcript = transcripts.get(table)!;
          await transcribing(transcript, () => runRound(project, s.warehouse, transcript, table, round));
        }
      }
    }),
  );

  it("has no condition that is just true or false, and no line too long to read", () => {
    const lines = TABLES.flatMap((table) => String(transcripts.get(table)).split("\n"));
    const isClutter = (line: string) =>
      /\b(WHEN|WHERE|AND|OR) (true|false)\b/.test(line) || (line.length > 200 && !line.startsWith("COMMENT ON"));
    assert.deepEqual(
      lines.filter((line) => isClutter(line) && !/duckdb_tables|database_name/.test(line)),
      [],
    );
  });

  for (const [name, transcript] of transcripts)
    it(`is that of its golden file: ${name}`, () => assertGolden(`golden-sql/duckdb/${name}.sql`, String(transcript)));
});

import assert from "node:assert/strict";
import { itOnSpark } from "../../support/engines";
import { mergesInto, runIntercepted, scratchTables, type Intercept } from "../../support/interception";
import { inSandbox } from "../../support/sandbox";
import { STRATEGIES, storedRows } from "../../support/strategies";

describe("a run on Delta", () => {
  itOnSpark("that is killed between its event log and its target is finished by the next [on spark]", () =>
    inSandbox("duckdb", (twin) =>
      inSandbox("spark", async (s) => {
        const strategy = STRATEGIES["event time"];
        for (const each of [s, twin]) {
          strategy.describe(each);
          await strategy.feed(each, 1).then(() => each.run());
          await strategy.feed(each, 2);
        }
        let isKilled = false;
        const kill: Intercept = async (statement, send) => {
          if (isKilled) throw new Error("The process is gone");
          return send().finally(() => (isKilled ||= mergesInto("curation_memory_items", statement)));
        };
        assert.equal((await runIntercepted(s, "spark", kill)).status, "FAILED");
        assert.equal((await scratchTables(s)).length, 1);

        for (const each of [s, twin]) await each.run();
        assert.deepEqual(await storedRows(s), await storedRows(twin));
        assert.deepEqual(await scratchTables(s), []);
      }),
    ),
  );
});

import assert from "node:assert/strict";
import { KILLED_AFTER_A_WRITE, crashEverywhere } from "../../support/crash-points";
import { STRATEGIES } from "../../support/strategies";

describe("a run that is killed after any of its writes is finished by the next", () => {
  for (const [name, strategy] of Object.entries(STRATEGIES)) {
    it(name, async () => {
      const count = await crashEverywhere("duckdb", strategy, "later", [KILLED_AFTER_A_WRITE]);
      assert.ok(count >= 3, `Only ${count} points`);
    });
  }
});

import assert from "node:assert/strict";
import { FAULTS, crashEverywhere } from "../../support/crash-points";
import { STRATEGIES } from "../../support/strategies";

describe("a run that fails at any statement is finished by the next", function () {
  this.timeout(600_000);

  for (const [name, strategy] of Object.entries(STRATEGIES)) {
    for (const load of ["first", "later"] as const) {
      it(`${name}, on a ${load} load`, async () => {
        const count = await crashEverywhere("duckdb", strategy, load, FAULTS);
        assert.ok(count > 30, `Only ${count} points`);
      });
    }
  }
});

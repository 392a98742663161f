import assert from "node:assert/strict";
import { cost } from "../../support/cost";
import { scenario } from "../../support/sandbox";

describe("what a run costs", () => {
  scenario.onlyDelta("at first, with a batch, and with nothing new", async (s) => {
    s.table();
    await s.apply();
    await s.arrive("A@1");
    const first = await cost(s, "spark");
    await s.arrive("B@2");
    assert.deepEqual(
      [first, await cost(s, "spark"), await cost(s, "spark")],
      [
        "7 statements, 2 on the target, commits: items items control audit",
        "8 statements, 2 on the target, commits: scratch items scratch control audit",
        "4 statements, 0 on the target, commits: control audit",
      ],
    );
  });
});

import assert from "node:assert/strict";
import { crashAt } from "../support/crashes";
import { selecting } from "../support/folder";
import { scenario } from "../support/sandbox";

const by = (priority: string[], fill_nulls = false) => ({ entity_resolution: { priority, fill_nulls } });

describe("a golden record", () => {
  scenario.light("falls back to a record that the source has long dropped", async (s) => {
    s.table(by(["Admin", "CRM"]));
    await s.arrive({ system: "crm ", v: "C" }, { system: "admin", v: "A" });
    await s.run();
    await s.sql("DELETE FROM bronze.events");
    await s.arrive({ system: "admin", v: "A", deleted: true, at: 2 });
    await s.run();
    await s.arrive({ system: "crm", v: "C", deleted: true, at: 3 });
    await s.run();
    assert.equal(await s.history(), "k1 A[100,101) k1 C[101,102) k1 deleted[102,)");
    await s.expect("SELECT v FROM silver.items WHERE is_current", [["C"]]);
  });

  scenario.light("is chosen again for every entity when the priority is edited", async (s) => {
    s.table(by(["admin", "crm"]));
    await s.arrive({ system: "crm", v: "C" }, { system: "admin", v: "A" });
    await s.run();
    await s.sql("DELETE FROM bronze.events");
    s.table(by(["crm", "admin"]));
    await s.run();
    assert.equal(await s.history(), "k1 A[100,101) k1 C[101,)");
  });

  scenario.light(
    "gets a version when a tracked gap is filled, and none from a record that gives it nothing",
    async (s) => {
      const columns = [{ source_col: "v", target_col: "plan", type: "STRING" }];
      s.table({ ...by(["admin", "crm"], true), columns });
      const events = [
        ["admin", null],
        ["web", "W"],
        ["crm", "C"],
        ["web", "X"],
      ] as const;
      for (const [at, [system, v]] of events.entries()) await s.arrive({ system, v, at }).then(() => s.run());
      assert.equal(await s.history("plan"), "k1 null[100,101) k1 W[101,102) k1 C[102,)");
      await s.expect("SELECT DISTINCT source_system FROM silver.items", [["admin"]]);
    },
  );

  scenario.light("gets a closed version's delete that a crash left in its event log", async (s) => {
    const source = { source_table: "bronze.versions", dedup_order_columns: undefined, lookback_interval: "0 SECONDS" };
    s.table({ ...by(["app", "crm"]), ...source });
    await s.versions([
      { v: "A", start: 1, end: null },
      { system: "crm", v: "C", start: 1, end: null },
    ]);
    await s.run();
    await s.sql("UPDATE bronze.versions SET __END_AT = ingestion_ts WHERE v = 'A'");
    await crashAt(s, 1);
    assert.equal(await s.history(), "k1 A[100,)");
    await s.run();
    assert.equal(await s.history(), "k1 A[100,101) k1 C[101,)");
  });

  scenario.light("warns of a listed system that looks misspelt", async (s) => {
    s.table(by(["admn", "CRM"]));
    await s.arrive({ system: "admin" }, { system: "crm" });
    await s.run();
    assert.deepEqual(s.warnings, [
      'No record is from "admn", and those from "admin" rank last. Check the "priority" in metadata/items.json.',
    ]);
  });

  scenario.light("says that it tracks output columns when it fills gaps", async (s) => {
    s.table(by(["admin"], true), selecting("src.v AS plan"));
    assert.match(await s.failure(), /outputs no column "v".*under "fill_nulls" those are output columns/);
  });

  scenario.light("joins records whose keys a template makes the same, and passes over a rejected one", async (s) => {
    const expectations = [{ name: "good", condition: "v <> 'bad'", on_violation: "quarantine" }];
    s.table({ ...by(["admin", "crm"]), expectations }, "SELECT upper(id) AS id, source_system, v FROM source_deduped");
    await s.arrive({ id: "K1", system: "crm", v: "C" }, { id: "k1", system: "admin", v: "bad" });
    await s.run();
    await s.arrive({ id: "k1", system: "admin", v: "A", at: 2 });
    await s.run();
    assert.equal(await s.history(), "K1 C[100,101) K1 A[101,)");
  });

  scenario.light("traces the rows of a nested template by their source system", async (s) => {
    s.table(by(["admin", "crm"]), `SELECT * FROM (${selecting("src.v")}) nested`);
    await s.arrive({ system: "crm", v: "C", at: 9 }, { system: "admin", v: "A" });
    await s.run();
    assert.equal(await s.history(), "k1 A[100,)");
  });
});

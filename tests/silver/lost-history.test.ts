import assert from "node:assert/strict";
import { planAsMarkdown } from "../../cli/plan-display";
import { loadProject, planProject } from "../../engine";
import { selecting } from "../support/folder";
import { day, scenario } from "../support/sandbox";

/** Ways in which history could be dropped without a word. */

const EVENT_TIME = { scd2_mode: "event_time", sequence_by: "event_ts" };
const HISTORICAL = {
  source_table: "bronze.versions",
  dedup_order_columns: undefined,
  scd2_mode: { historical: "passthrough", incremental: "framework_managed" },
};

describe("a historical load", () => {
  for (const named of [true, false]) {
    scenario(
      `passes through each entity that the target has never held, in any run: ${named ? "SCD2 columns" : "__END_AT"}`,
      async (s) => {
        s.table(HISTORICAL);
        await s.versions("A[1,)", { named });
        await s.run();
        await s.versions("B[7,) k2:A[1,5) k2:B[5,) k3:C[2,3)", { named });
        assert.deepEqual([await s.run(), s.warnings], [[4, 1], []]);
        assert.equal(await s.history(), "k1 A[1,101) k1 B[101,) k2 A[1,5) k2 B[5,) k3 C[2,3)");
      },
    );
  }

  scenario("warns of history that comes after its entity", async (s) => {
    s.table(HISTORICAL);
    await s.versions("B[5,)", { named: true }).then(() => s.run());
    await s.versions("A[1,5)", { named: true }).then(() => s.run());
    assert.match(s.warnings.join(), /^1 of the closed versions in bronze.versions were not loaded/);
    await s.sql("DELETE FROM silver.items WHERE id = 'k1'");
    await s.run({ since: day(0) });
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,)");
  });
});

describe("a rejected row is not taken for a delete when an older extract comes late", () => {
  for (const [name, metadata] of Object.entries({ managed: {}, "event time": EVENT_TIME })) {
    scenario(name, async (s) => {
      s.table({
        ...metadata,
        snapshot_column: "event_ts",
        expectations: [{ name: "good", condition: "v <> 'bad'", on_violation: "quarantine" }],
      });
      await s.play("A@1 k2:A@1 ; bad@3 k2:A@3");
      await s.sql("DELETE FROM bronze.events");
      await s.play(name === "managed" ? "k2:A@2" : "A@2 k2:A@2");
      await s.expect("SELECT count(*), bool_or(deleted_ind) FROM silver.items", [[2, false]]);
    });
  }
});

describe("a template that drops an entity's newest row", () => {
  const templates = [
    selecting("src.v", "WHERE src.note IS NULL"),
    "WITH kept AS (SELECT * FROM source_deduped WHERE note IS NULL) SELECT id, source_system, v FROM kept",
  ];
  for (const template of templates) {
    scenario(
      `gets a warning only if that hides a row that it would have applied: ${template.slice(0, 9)}`,
      async (s) => {
        s.table({ scd_type: 1, lookback_interval: "9 DAYS" }, template);
        await s.arrive("A@1 k2:X@1", { id: "k2", v: "Y", note: "skip", at: 2 });
        await s.run();
        assert.match(s.warnings.join(), /^The template query.items.sql drops the newest row of 1 entity, and so hides/);
        await s.sql("DELETE FROM bronze.events WHERE id = 'k2'");
        await s.arrive({ v: "B", note: "skip", at: 2 }, { id: "k3", note: "skip" }, { id: "k3", note: "skip", at: 2 });
        await s.run();
        assert.deepEqual(s.warnings, []);
      },
    );
  }
});

describe("a column that the source drops", () => {
  for (const scd_type of [1, 2]) {
    scenario.light(`is reported once, where no list names it: SCD${scd_type}`, async (s) => {
      s.table({ scd_type, track_columns: undefined });
      await s.play("A@1");
      await s.dropColumn("bronze.events", "note");
      await s.run();
      assert.match(s.warnings.join(), /^The batch no longer has note,/);
      await s.run();
      assert.deepEqual(s.warnings, []);
    });
  }
});

describe("adopting a table with MD5 hashes", () => {
  for (const [algorithm, digits] of [
    ["MD5", 32],
    ["SHA2-256", 64],
  ] as const) {
    scenario.light(
      `is refused until the algorithm is stated, and a plan reports any rehash: ${algorithm}`,
      async (s) => {
        await s.sql(
          "CREATE SCHEMA silver; CREATE TABLE silver.items AS SELECT md5('k1|app') AS _pk_hash, 'k1' AS id, 'app' AS source_system, 'A' AS v",
        );
        await s.arrive("A@1");
        s.table({ scd_type: 1 });
        assert.match(await s.failure(), /silver.items has MD5 hashes.*set "algorithm"/);
        s.table({ scd_type: 1, algorithm });
        const plan = planAsMarkdown(await planProject(await loadProject(s.dir), s.warehouse), "local");
        assert.equal(plan.includes("Adoption rehashes 1 row of silver.items"), digits === 64);
        await s.run();
        await s.expect("SELECT length(_pk_hash) FROM silver.items", [[digits]]);
      },
    );
  }
});

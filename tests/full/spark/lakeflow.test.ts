import assert from "node:assert/strict";
import { join } from "node:path";
import { findPython } from "../../../engine/warehouse/spark/installation";
import { CONVERSIONS } from "../../support/conversions";
import { started } from "../../support/curate";
import { itOnSpark } from "../../support/engines";
import { ROOT } from "../../support/folder";
import { generated } from "../../support/lakeflow";
import { ITEMS, PIPELINE, deliver, direct, pipelineOf, schema } from "../../support/pipelines";
import { inSandbox } from "../../support/sandbox";
import { sharedSpark } from "../../support/spark";

describe("the Lakeflow runtime", () => {
  itOnSpark("has views that, as real streams, pass the events that the engine accepts [on spark]", () =>
    inSandbox("duckdb", (engine) =>
      inSandbox("spark", async (s) => {
        const odd = 'a "b" \\ ${env:HOME}\n""" + 1/0 + """';
        const { sources, targets } = pipelineOf({
          target: {
            description: odd,
            delete_condition: "deleted OR purged",
            schema: { ...schema(ITEMS), said: { dtype: "STRING", description: odd } },
            source_mappings: {
              app: {
                view_name: "app_v",
                filter: "v IS DISTINCT FROM 'other'",
                column_mapping: { ...direct(...Object.keys(ITEMS)), said: { default: odd } },
                dedup_config: {
                  enabled: true,
                  watermark_column: "event_ts",
                  watermark_delay: "2 days",
                  logical_dedup: { columns: ["note"] },
                },
              },
              off: { enabled: false, column_mapping: { purged: "purged" } },
            },
          },
          sources: ["app", "off"],
        });
        const all = { ...sources, mixed: CONVERSIONS.source };
        engine.write(PIPELINE, { pipeline: { name: "demo" }, sources: all, targets: [...targets, CONVERSIONS.target] });
        const source = s.write("pipeline.py", (await generated(engine.dir, "spark_catalog"))[0]![1]);
        await s.sql("CREATE SCHEMA viewed");
        for (const each of [engine, s]) await CONVERSIONS.load(each);

        const first = { v: "A", note: "m1", at: 19, offset: 1 };
        const batches = [
          [first, first, { v: "B", note: "m2", at: 20, offset: 2 }, { id: null, at: 20 }, { v: "other", at: 20 }],
          [
            first,
            { v: "resent", note: "m2", at: 21, offset: 3 },
            { v: "late", at: 15 },
            { v: "C", at: 21 },
            { deleted: true, at: 22 },
          ],
        ];
        for (const [index, batch] of batches.entries()) {
          for (const each of [engine, s]) await deliver(each, batch);
          await engine.run();
          const args = [
            join(ROOT, "tests/support/lakeflow_stand_in.py"),
            source,
            join(s.dir, "checkpoints"),
            ...(index ? ["app_v"] : []),
          ];
          const run = started(await findPython({}), args, s.dir, { SPARK_REMOTE: (await sharedSpark()).remote });
          const { status, stderr } = await run.ended;
          assert.equal(status, 0, stderr);
        }

        const events = "id, source_system, v, note, said, event_ts";
        const accepted = await engine.sql(
          `SELECT ${events}, _seen__deleted FROM unified.curation_memory_items_scd2 WHERE _seen__verdict = 'accepted' ORDER BY event_ts`,
        );
        assert.deepEqual(
          accepted.map(([, , v]) => v),
          ["A", "B", "C", null],
        );
        await s.expect(
          `SELECT ${events}, _curation_is_delete FROM viewed.app_v ORDER BY event_ts`,
          accepted as unknown[][],
        );
        await s.expect(
          `SELECT ${CONVERSIONS.columns}, _curation_unconverted FROM viewed.mixed_to_converted_v ORDER BY n`,
          CONVERSIONS.expected.map((row, at) => [...row, CONVERSIONS.reasons[at]]),
        );
      }),
    ),
  );
});

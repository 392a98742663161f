import assert from "node:assert/strict";
import { curate } from "../../support/curate";
import { RAW_COLUMNS, direct, pipeline } from "../../support/pipelines";
import { PulumiProject } from "../../support/pulumi-project";
import { findPulumi, skip } from "../../support/tools";

describe("a UnifiedPipeline, with the real Pulumi CLI", () => {
  it("shows an edited mapping in a real preview, and refuses at preview to switch the runtime of a table with rows", function () {
    this.timeout(3_600_000);
    const project = new PulumiProject(findPulumi() ?? skip(this, "Install the Pulumi CLI, or Go 1.24 or later."));
    const preview = () => project.attempt("preview", "--diff").output;
    // Lakeflow's own resources need a plugin and a workspace. A disabled target declares none, but is still checked.
    const onLakeflow = `import * as c from "pulumi-databricks-curation";
      export = async () => {
        const read = await c.readProject();
        const unified = read.unified.map((it) => ({ ...it, runtime: "lakeflow" as const, schedule: { ...it.schedule, enabled: false } }));
        new c.CurationProject("ltc", { project: { ...read, unified } });
      };`;
    try {
      project.install();
      pipeline(project);
      project.init();
      project.up();
      project.sql(`CREATE SCHEMA raw_data_layer; CREATE TABLE raw_data_layer.app (${RAW_COLUMNS});
        INSERT INTO raw_data_layer.app (id, event_ts) VALUES ('k', now())`);
      assert.equal(curate(project, "run", "--pipeline", "demo").status, 0);
      pipeline(project, { mapping: { column_mapping: { ...direct("id", "event_ts"), v: "note" } } });
      assert.match(preview(), /\+ .*v = note[^]*1 to update/);

      project.write("index.ts", onLakeflow);
      assert.match(
        preview(),
        /on the engine runtime to unified\(event_ts\) on the lakeflow runtime, and the table has rows/,
      );
      project.sql("DELETE FROM unified.items_scd2");
      project.up();
      assert.deepEqual(
        project.sql("SHOW TABLES IN unified").map(([, name]) => name),
        ["curation_memory_items_scd2"],
      );

      project.sql(`CREATE TABLE unified.items_scd2 (id STRING) TBLPROPERTIES ('curation.history' = 'unified(event_ts) on the lakeflow runtime');
        INSERT INTO unified.items_scd2 VALUES ('k')`);
      project.copy("index.ts");
      assert.match(
        preview(),
        /on the lakeflow runtime to unified\(event_ts\) on the engine runtime, and the table has rows/,
      );
    } finally {
      project.remove();
    }
  });
});

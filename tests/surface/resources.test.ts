import { PRINCIPAL, deploy } from "../support/deployment";
import { Folder } from "../support/folder";
import { pipeline } from "../support/pipelines";
import { assertSurface } from "./snapshot";

const config = {
  "curation:engine": "databricks",
  "curation:warehouse": { name: "curation" },
  "curation:runAs": PRINCIPAL,
  "curation:grants": { analysts: ["SELECT"] },
};

const STACKS = [
  { ...config, "curation:job": { sql: "warehouse" } },
  { ...config, "curation:jobs": { hourly: {} }, "curation:unifiedRuntime": "lakeflow" },
];

describe("the public surface", () => {
  // Pulumi knows a resource by its type, its parents' types and its name. With another, it is replaced.
  it("keeps the types and names of its Pulumi resources", async () => {
    const folder = new Folder();
    try {
      pipeline(folder);
      const columns = [{ target_col: "v", type: "string", mask: true, tags: { kind: "health" } }];
      folder.table({ scd2_mode: "event_time", sequence_by: "event_ts", columns, tags: { domain: "test" } });
      folder.write("fixtures/codes.sql", "CREATE OR REPLACE TABLE silver.codes AS SELECT 'A' AS code");
      const urns: string[] = [];
      for (const stack of STACKS) urns.push(...(await deploy(folder, { config: stack })).urns);
      assertSurface("resources", urns);
    } finally {
      folder.remove();
    }
  });
});

import assert from "node:assert/strict";
import { planMasks } from "../../engine/compile/schema/mask-plan";
import { maskFunction } from "../../engine/formats/mask-functions";
import { DATE, STRING } from "../../engine/sql/data-type";
import { deltaWarehouse } from "../../engine/warehouse/delta/delta-warehouse";
import { ServerError } from "../../engine/warehouse/delta/transport";
import { scenario } from "../support/sandbox";

describe("column masks", () => {
  const plan = (declared: object[], stored: Record<string, string | undefined>, unmasked?: string[]) => {
    const columns = declared.map((column) => ({ name: "v", type: STRING, ...column }));
    const spec = { name: { schema: "s", name: "t" }, columns, properties: {}, clusterBy: [], unmasked };
    const actual = Object.entries(stored).map(([name, mask]) => ({ name, type: STRING, mask }));
    const { changes, warnings } = planMasks(spec, actual);
    return [...changes.map((change) => `${change.kind} ${"column" in change && change.column}`), ...warnings];
  };
  const ours = maskFunction(["job", "nurses"], STRING);

  it("cover the digests too, follow a rename, and change with the type and the exemptions", () => {
    const digests = { _diff_hash: undefined, _seen__content: undefined };
    assert.deepEqual(plan([{ masked: true }], digests, ["job"]), [
      "mask_column v",
      "mask_column _diff_hash",
      "mask_column _seen__content",
    ]);
    assert.deepEqual(plan([{ masked: true, renamedFrom: "old" }], { old: ours }, ["nurses", "job"]), []);
    assert.deepEqual(plan([{ masked: true, type: DATE }], { v: ours }, ["nurses", "job"]), ["mask_column v"]);
    assert.deepEqual(plan([{ masked: true }], { v: ours, kept: ours }, ["job"]), ["mask_column v", "mask_column kept"]);
    assert.deepEqual(plan([{ masked: true }], { v: "redact" }, ["job"]), [
      "mask_column v",
      "The mask redact of column v is replaced.",
    ]);
  });

  it("are removed only if the metadata declares the column without one, and never if someone else set them", () => {
    assert.deepEqual(plan([{}], { v: ours, _diff_hash: ours }), ["unmask_column v", "unmask_column _diff_hash"]);
    assert.deepEqual(plan([], { v: ours, _diff_hash: ours }), []);
    assert.deepEqual(plan([{ masked: true }], { v: ours }), []);
    assert.deepEqual(plan([{}], { v: "redact" }), []);
  });

  it("leave a source unpinned, whichever error Databricks gives for time travel on it", async () => {
    const refusals = [
      new ServerError("[ROW_COLUMN_ACCESS.FEATURE_NOT_SUPPORTED] Time travel", undefined),
      new ServerError("[COLUMN_MASKS_FEATURE_NOT_SUPPORTED.DESCRIBE_HISTORY] Blocked", "0A000"),
    ];
    for (const refusal of refusals) {
      const refuse = () => Promise.reject(refusal);
      const warehouse = deltaWarehouse({ run: refuse, offer: refuse, close: refuse }, { local: false });
      assert.equal(await warehouse.pin({ schema: "s", name: "t" }), undefined);
    }
  });

  scenario.onlyDuckDb("are reported as not applied on an engine that has none", async (s) => {
    s.table({ columns: [{ target_col: "v", type: "STRING", mask: true }], grants: { analysts: ["SELECT"] } });
    const { changes, not_applied } = (await s.apply()).at(-1)!;
    assert.deepEqual([changes, not_applied], [[], ["grants", "masks"]]);
  });
});

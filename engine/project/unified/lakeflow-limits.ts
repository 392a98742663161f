import type { Project } from "../../model/project";
import type { UnifiedTable } from "../../model/unified-table";
import type { Diagnostics } from "../diagnostics";
import { governanceOf } from "../table-access";

/** Rejects, under `lakeflow`, the features that only the `engine` runtime supports, so none is silently ignored. */

const OR_USE_ENGINE = 'or set curation:unifiedRuntime to "engine".';

export function checkForLakeflow(table: UnifiedTable, diagnostics: Diagnostics): void {
  const features = governanceOf(table);
  if (features.length > 0) {
    diagnostics.error(
      "",
      `Lakeflow creates this table, so Pulumi cannot give it ${features.join(" or ")}. Remove them, ${OR_USE_ENGINE}`,
    );
  }
  if (table.schedule.enabled && table.flows.length === 0) {
    diagnostics.error(
      "source_mappings",
      'Lakeflow needs a flow into each table. Enable one, or give the target "enabled": false.',
    );
  }
  for (const { name, renamedFrom } of table.columns) {
    if (renamedFrom)
      diagnostics.error(`schema.${name}.renamed_from`, `Lakeflow cannot rename columns. Remove this, ${OR_USE_ENGINE}`);
  }
  for (const { name, layers, onePerBatch } of table.flows) {
    if (layers?.lateEvents === "apply" && (layers.offset ?? layers.logical)) {
      const at = `source_mappings.${name}.dedup_config.late_events`;
      diagnostics.error(at, `A stream drops late events when it removes duplicates. Remove this, ${OR_USE_ENGINE}`);
    }
    if (onePerBatch) {
      const message = 'A stream cannot rank rows, so under Lakeflow the source\'s "dedup" keeps every event.';
      diagnostics.warn(`source_mappings.${name}`, `${message} Use "dedup_config" to remove duplicates.`);
    }
  }
}

/** One Lakeflow update refreshes all of a pipeline's tables, so none of them can wait for another table. */
export function checkLakeflowOrder(
  { unified, order }: Pick<Project, "unified" | "order">,
  diagnostics: Diagnostics,
): void {
  for (const { table: name, after } of order) {
    const table = unified.find((each) => each.name === name && each.runtime === "lakeflow");
    if (!table || after.length === 0) continue;
    diagnostics
      .in(table.file)
      .error("", `${name} waits for ${after.join(", ")}. Under Lakeflow read only raw tables, ${OR_USE_ENGINE}`);
  }
}

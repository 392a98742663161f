import type { Table } from "../model/table";
import type { Diagnostics } from "./diagnostics";
import type { TableInput } from "./silver/schema";

/** The keys that Silver tables and unified ones have in common. */

export function readStorage(
  input: Pick<TableInput, "table_properties" | "cluster_by" | "grants" | "tags">,
  diagnostics: Diagnostics,
): Pick<Table, "properties" | "clusterBy" | "grants" | "tags"> {
  const { table_properties: properties = {}, cluster_by: clusterBy = [], grants = {}, tags } = input;
  for (const key of Object.keys(properties).filter((name) => /^curation\./i.test(name))) {
    diagnostics.error(
      "table_properties",
      `The engine keeps "${key}" and all of "curation.*" for itself. Use another name.`,
    );
  }
  return { properties, clusterBy, grants, tags };
}

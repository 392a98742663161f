import type { Table } from "../model/table";
import type { Diagnostics } from "./diagnostics";
import type { TableInput } from "./silver/schema";

/** Reads the storage and access keys that Silver and unified tables share. */

export function readStorage(
  input: Pick<TableInput, "table_properties" | "cluster_by" | "grants" | "tags">,
  diagnostics: Diagnostics,
): Pick<Table, "properties" | "clusterBy" | "grants" | "tags"> {
  const { table_properties: properties = {}, cluster_by: clusterBy = [], grants = {}, tags } = input;
  for (const key of Object.keys(properties).filter((name) => /^curation\./i.test(name))) {
    diagnostics.error(
      "table_properties",
      `"${key}" is reserved for the engine, like every "curation.*" property. Use another name.`,
    );
  }
  return { properties, clusterBy, grants, tags };
}

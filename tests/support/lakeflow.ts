import { loadProject } from "../../engine";
import { lakeflowSource } from "../../engine/compile/lakeflow-source";

export const ON_LAKEFLOW = { "curation:engine": "databricks", "curation:unifiedRuntime": "lakeflow" };

/** Each pipeline's name and Python source. */
export async function generated(directory: string, catalog: string) {
  const { pipelines, unified } = await loadProject(directory, { config: ON_LAKEFLOW });
  return pipelines.map((each) => {
    const tables = unified.filter((table) => table.pipeline === each.name);
    return [each.name, lakeflowSource(each, tables, catalog)] as const;
  });
}

import { CurationProject, readProject } from "pulumi-databricks-curation";

export = async (): Promise<Record<string, unknown>> => {
  const ltc = new CurationProject("ltc", { project: await readProject() });
  return {
    tables: Object.values(ltc.tables).map(({ table }) => table.table),
    jobs: Object.values(ltc.jobs).map(({ scheduled }) => scheduled.url),
  };
};

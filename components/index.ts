/** `pulumi-databricks-curation`: the Pulumi components. */

export { ControlTables, type ControlTablesArgs } from "./control-tables";
export { CurationProject, type CurationProjectArgs } from "./curation-project";
export { readProject } from "./read-project";
export { ReferenceFixture, type ReferenceFixtureArgs } from "./reference-fixture";
export type { FixtureResource, FixtureResourceArgs, TableResource, TableResourceArgs } from "./resources";
export { SilverTable, type SilverColumnArgs, type SilverTableArgs } from "./silver-table";
export type { StorageArgs, WarehouseArgs } from "./storage";
export type { Transform } from "./transform";

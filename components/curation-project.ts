import * as pulumi from "@pulumi/pulumi";
import type { Project } from "../engine/project/model";
import { showTable } from "../engine/project/sql/table-name";
import { ControlTables, type ControlTablesArgs } from "./control-tables";
import { ReferenceFixture, type ReferenceFixtureArgs } from "./reference-fixture";
import { SilverTable, type SilverTableArgs } from "./silver-table";
import { silverTableArgs } from "./silver-table-args";
import { transformed, type Transform } from "./transform";

export interface CurationProjectArgs {
  /**
   * The project, with its stack's values.
   * @example await readProject()
   */
  project: Project;
  /**
   * Adjusts the children. `table` and `fixture` are called once for each.
   * @example { table: (args, options) => { options.protect = args.scdType === 2; } }
   */
  transform?: {
    controlTables?: Transform<ControlTablesArgs, pulumi.ComponentResourceOptions>;
    table?: Transform<SilverTableArgs, pulumi.ComponentResourceOptions>;
    fixture?: Transform<ReferenceFixtureArgs, pulumi.ComponentResourceOptions>;
  };
}

/**
 * Everything that a project folder describes: its Silver tables, control tables and reference fixtures.
 *
 * @example
 * export = async () => { new CurationProject("ltc", { project: await readProject() }); };
 */
export class CurationProject extends pulumi.ComponentResource {
  readonly controlTables: ControlTables;
  /** By `table_name`. */
  readonly tables: Readonly<Record<string, SilverTable>>;
  /** By the `schema.table` that each fills. */
  readonly fixtures: Readonly<Record<string, ReferenceFixture>>;

  constructor(
    name: string,
    { project, transform = {} }: CurationProjectArgs,
    options?: pulumi.ComponentResourceOptions,
  ) {
    super("curation:index:CurationProject", name, {}, options);
    const { stack, settings } = project;
    const storage = { warehouse: stack, dropOnDestroy: stack.dropOnDestroy };

    const names = { controlTable: showTable(settings.controlTable), auditTable: showTable(settings.auditTable) };
    this.controlTables = new ControlTables(
      name,
      ...transformed(transform.controlTables, { ...storage, ...names }, { parent: this }),
    );

    this.tables = Object.fromEntries(
      project.tables.map((table) => {
        const child = transformed(transform.table, { ...storage, ...silverTableArgs(table) }, { parent: this });
        return [table.name, new SilverTable(showTable(table.target), ...child)];
      }),
    );

    // A script may read the tables of those before it, as under `curate apply`.
    const fixtures: Record<string, ReferenceFixture> = {};
    for (const { script, tables } of project.fixtures) {
      const dependsOn = Object.values(fixtures).slice(-1);
      const child = transformed(transform.fixture, { ...storage, script }, { parent: this, dependsOn });
      fixtures[showTable(tables[0])] = new ReferenceFixture(showTable(tables[0]), ...child);
    }
    this.fixtures = fixtures;
    this.registerOutputs();
  }
}

import * as pulumi from "@pulumi/pulumi";
import { tablesWrittenBy } from "../engine/project/fixture";
import { showTable } from "../engine/project/sql/table-name";
import { FixtureResource, type FixtureResourceArgs } from "./resources";
import { storageOf, type StorageArgs } from "./storage";
import { transformed, type Transform } from "./transform";
import { reading } from "./user-errors";

export interface ReferenceFixtureArgs extends StorageArgs {
  /**
   * Spark SQL statements that make the table and its rows. The first table that they write identifies the resource.
   * The text is kept in state, so it must hold nothing secret.
   * @example "CREATE OR REPLACE TABLE silver.regions AS SELECT 'NE' AS code, 'Northeast' AS name"
   */
  script: string;
  /** Adjusts the child resource. */
  transform?: { fixture?: Transform<FixtureResourceArgs, pulumi.CustomResourceOptions> };
}

/**
 * One reference table and its rows. The script runs again only when it changes, or when a refresh has found the table
 * changed by hand.
 *
 * @example
 * new ReferenceFixture("regions", { script: readFileSync("regions.sql", "utf8") });
 */
export class ReferenceFixture extends pulumi.ComponentResource {
  readonly fixture: FixtureResource;

  constructor(name: string, args: ReferenceFixtureArgs, options?: pulumi.ComponentResourceOptions) {
    super("curation:index:ReferenceFixture", name, {}, options);
    const storage = storageOf(args);
    const [table] = reading(`ReferenceFixture ${name}`, () => tablesWrittenBy(args.script, storage.warehouse.catalog));
    const inputs = { ...storage, table: showTable(table), script: args.script };
    this.fixture = new FixtureResource(...transformed(args.transform?.fixture, inputs, { parent: this }));
    this.registerOutputs();
  }
}

import * as pulumi from "@pulumi/pulumi";
import { silverSpec, type TableSpec } from "../engine/compile/table-spec";
import { DEFAULT_VERSION_COLUMNS } from "../engine/project/engine-columns";
import { CurationError } from "../engine/project/errors";
import type { HashAlgorithm, Tags } from "../engine/project/model";
import { hasName, repeatedName } from "../engine/project/names";
import { parseTableName } from "../engine/project/sql/table-name";
import { readColumnType } from "../engine/project/table-schema";
import { deployerOf } from "./identity";
import { inputsOf } from "./provider/table-inputs";
import { TableResource, type TableResourceArgs } from "./resources";
import { storageOf, storedOptions, type StorageArgs } from "./storage";
import {
  declareGovernance,
  type GovernanceArgs,
  type GovernanceTransforms,
  type TableGovernance,
} from "./table-governance";
import { transformed, type Transform } from "./transform";
import { reading } from "./user-errors";

export interface SilverColumnArgs {
  /** @example "claim_id" */
  name: string;
  /**
   * A Spark SQL type. It may later be widened, but not narrowed.
   * @example "DECIMAL(12,2)"
   */
  type: string;
  /** The column's comment. */
  description?: string;
  /** The name that the column had. It is renamed, with its data. */
  renamedFrom?: string;
  /**
   * Whether it reads as NULL to all but the table's `unmasked`.
   * @default false
   */
  masked?: boolean;
  /** @example { phi: "diagnosis" } */
  tags?: Tags;
}

export interface SilverTableArgs extends StorageArgs, GovernanceArgs {
  /**
   * The physical name, which identifies the resource.
   * @example "silver.claims"
   */
  table: string;
  /** 1 keeps current rows only. 2 keeps history, and adds the version columns. */
  scdType: 1 | 2;
  /**
   * The columns that `_pk_hash` is made of, in order. They cannot change once the table has rows.
   * @example ["claim_id", "source_system"]
   */
  key: readonly string[];
  /**
   * The algorithm of `_pk_hash`. It cannot change once the table has rows.
   * @default "SHA2-256"
   */
  algorithm?: HashAlgorithm;
  /**
   * Your columns. The engine's own are added.
   * @default None, so that runs add them
   */
  columns?: readonly SilverColumnArgs[];
  /**
   * The names of the SCD2 columns.
   * @default { start: "effective_start_date", end: "effective_end_date", current: "is_current" }
   */
  versionColumns?: { start: string; end: string; current: string };
  /**
   * Whether an SCD1 table has `_diff_hash`. An SCD2 table always has.
   * @default false
   */
  changeHash?: boolean;
  /** The table's comment. */
  description?: string;
  /** @example { "delta.enableChangeDataFeed": "true" } */
  properties?: Readonly<Record<string, string>>;
  /**
   * Liquid clustering keys.
   * @example ["claim_id"]
   */
  clusterBy?: readonly string[];
  /**
   * How the table is filled. It is only recorded, so that a preview shows when it changes.
   * @example { sql: "SELECT ..." }
   */
  curation?: Readonly<Record<string, string>>;
  /**
   * Who sees masked columns as they are. Whoever runs the table must be among them.
   * @default Whoever deploys
   * @example ["care-managers", "8d23ae77-912e-4a19-81e4-b9c3f5cc9349"]
   */
  unmasked?: readonly pulumi.Input<string>[];
  /** Adjusts the child resources. */
  transform?: GovernanceTransforms & { table?: Transform<TableResourceArgs, pulumi.CustomResourceOptions> };
}

/**
 * One Silver table. If it exists it is adopted with its rows, and no change to it loses data.
 *
 * @example
 * new SilverTable("claims", {
 *   table: "silver.claims",
 *   scdType: 1,
 *   key: ["claim_id", "source_system"],
 *   columns: [{ name: "claim_id", type: "STRING" }, { name: "source_system", type: "STRING" }],
 * });
 */
export class SilverTable extends pulumi.ComponentResource {
  readonly table: TableResource;
  /** Its grants and tags. There are none on an engine other than `databricks`. */
  readonly governance: TableGovernance;

  constructor(name: string, args: SilverTableArgs, options?: pulumi.ComponentResourceOptions) {
    super("curation:index:SilverTable", name, {}, options);
    const storage = storageOf(args);
    const component = `SilverTable ${name}`;
    const spec = reading(component, () => specOf(args, storage.warehouse.catalog));
    const masks = storage.warehouse.engine === "databricks" && spec.columns.some(({ masked }) => masked);
    const unmasked = masks ? (args.unmasked ?? [deployerOf(this).userName]) : undefined;
    const inputs = { ...storage, ...inputsOf(spec), unmasked, curation: args.curation };
    this.table = new TableResource(
      ...transformed<TableResourceArgs, pulumi.CustomResourceOptions>(
        args.transform?.table,
        inputs,
        storedOptions(this, args),
      ),
    );
    const { grants, tags, columns = [] } = args;
    const subject = { component, table: inputs.table, storage, grants, tags, columns };
    this.governance = declareGovernance(this, this.table, subject, args.transform);
    this.registerOutputs();
  }
}

function specOf(args: SilverTableArgs, catalog: string): TableSpec {
  const columns = (args.columns ?? []).map(({ name, type, description, renamedFrom, masked }) => ({
    masked,
    name,
    type: readColumnType(type),
    comment: description,
    renamedFrom,
  }));
  const spec = silverSpec({
    target: parseTableName(args.table, { catalog }),
    description: args.description,
    key: { hashColumns: args.key, algorithm: args.algorithm ?? "SHA2-256" },
    strategy: { kind: args.scdType === 1 ? "scd1" : "scd2_managed" },
    versionColumns: args.versionColumns ?? DEFAULT_VERSION_COLUMNS,
    changeHash: args.scdType === 2 || args.changeHash ? {} : undefined,
    columns,
    properties: args.properties ?? {},
    clusterBy: args.clusterBy ?? [],
  });
  const twice = repeatedName(spec.columns.map(({ name }) => name));
  if (twice) throw new CurationError(`The column ${twice} is given twice, or is one that the engine adds. Remove it.`);
  if (args.key.length === 0) throw new CurationError('"key" is empty. Name the columns that identify an entity.');
  const exposed = columns.find(({ name, masked }) => masked && hasName(args.key, name));
  if (exposed) throw new CurationError(`${exposed.name} is a key, which _pk_hash gives away. It cannot be masked.`);
  return spec;
}

import { relative, sep } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { DEFAULT_CATALOG } from "../engine/project/settings";
import { DEFAULT_ENGINE, databasePath, type Engine } from "../engine/project/stack";
import type { Storage } from "./provider/state";

/** Where tables live. */
export interface WarehouseArgs {
  /**
   * The SQL engine.
   * @default "duckdb"
   */
  engine?: Engine;
  /**
   * The catalog of tables whose names have none.
   * @default "main"
   * @example "ltc_insurance_dev"
   */
  catalog?: string;
  /**
   * The DuckDB file. State records it relative to the Pulumi program.
   * @default ".curation/<stack>.duckdb"
   */
  path?: string;
}

export interface StorageArgs {
  /**
   * Where the table lives.
   * @default The stack's DuckDB file
   * @example { catalog: "ltc_insurance_dev" }
   */
  warehouse?: WarehouseArgs;
  /**
   * Whether to drop the table, with its rows, when its resource is deleted. An adopted table is never dropped.
   * @default false
   */
  dropOnDestroy?: boolean;
}

export function storageOf({ warehouse = {}, dropOnDestroy = false }: StorageArgs): Storage {
  const { engine = DEFAULT_ENGINE, catalog = DEFAULT_CATALOG, path = databasePath(pulumi.getStack()) } = warehouse;
  return { warehouse: { engine, catalog, path: relative(process.cwd(), path).split(sep).join("/") }, dropOnDestroy };
}

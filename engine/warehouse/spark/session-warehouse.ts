import { sameName } from "../../base/names";
import { sparkQuoting } from "../../sql/quote";
import { deltaWarehouse } from "../delta/delta-warehouse";
import { Statements } from "../delta/statements";
import type { Transport } from "../delta/transport";
import type { Warehouse } from "../warehouse";

const ONLY_CATALOG = "spark_catalog";

/** Sets any Spark session to UTC, ANSI mode and the stack's catalog, and wraps it as a warehouse. */
export async function warehouseOn(
  host: Transport,
  catalog: string,
  local: boolean,
  signal?: AbortSignal,
): Promise<Warehouse> {
  const statements = new Statements(host, signal);
  await statements.command("SET TIME ZONE 'UTC'");
  await statements.command("SET spark.sql.ansi.enabled = true");
  const select = (): Promise<unknown> => statements.command(`SET CATALOG ${sparkQuoting.name(catalog)}`);
  const usesBuiltIn = await select().then(
    () => false,
    async (error: unknown) => {
      // Where there are real catalogs, a misspelt one must not send tables to the built-in one.
      const { rows } = await statements.command("SHOW CATALOGS");
      if (rows.every(([name]) => sameName(name as string, ONLY_CATALOG))) return true;
      throw error;
    },
  );
  return deltaWarehouse(host, { local, renameCatalog: usesBuiltIn ? { from: catalog, to: ONLY_CATALOG } : undefined });
}

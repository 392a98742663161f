import { awaitAll } from "../base/await-all";
import { CurationError, within } from "../base/errors";
import { storedSpecs } from "../compile/schema/stored-tables";
import { SWAP_PROPERTY } from "../formats/table-properties";
import type { AnyTable } from "../model/any-table";
import type { TableSpec } from "../model/table-spec";
import { showTable, type TableName } from "../sql/table-name";
import type { TableShape } from "../sql/table-shape";
import type { Warehouse } from "../warehouse/warehouse";
import { checkProvisioned, describeKnown, hasRows } from "./provision";

/** The tables that one table's run writes, as it finds them. */

export interface Store extends TableShape {
  readonly name: TableName;
  readonly hasRows: boolean;
}

export interface Stores {
  readonly target: Store;
  readonly eventLog?: Store;
  readonly sourceLog?: Store;
}

type Check = (spec: TableSpec, actual: TableShape | undefined) => Promise<void>;

/** A table that does not exist is described as it would be provisioned. */
export async function describeStores(warehouse: Warehouse, table: AnyTable, check?: Check): Promise<Stores> {
  const describe = async (spec: TableSpec): Promise<Store> => {
    const actual = await describeKnown(warehouse, spec.name);
    await check?.(spec, actual);
    if (!actual) return { ...spec, hasRows: false };
    const isFilled = (await warehouse.isKnownToHaveRows?.(spec.name)) === true || (await hasRows(warehouse, spec.name));
    return { ...actual, name: spec.name, hasRows: isFilled };
  };
  const [target, eventLog, sourceLog] = storedSpecs(table);
  const found = await awaitAll([describe(target), eventLog && describe(eventLog), sourceLog && describe(sourceLog)]);
  return { target: found[0], eventLog: found[1], sourceLog: found[2] };
}

/** @throws CurationError if they are not as the metadata says. */
export function provisionedStores(
  warehouse: Warehouse,
  table: AnyTable,
  Failure: new (message: string) => CurationError = CurationError,
): Promise<Stores> {
  return describeStores(warehouse, table, (spec, actual) => {
    const backup = actual?.properties[SWAP_PROPERTY];
    if (backup === undefined) return within(table.file, () => checkProvisioned(warehouse, spec, actual, Failure));
    throw new CurationError(
      `A rebuild of ${showTable(spec.name)} is in progress, or was cut short. If it was, repeat \`curate rebuild ${table.name}\`, or go back with --restore ${backup}.`,
    );
  });
}

import { awaitAll } from "../base/await-all";
import { CurationError, within } from "../base/errors";
import { StreamingTableCreationError } from "../base/unified-errors";
import { storedSpecs } from "../compile/schema/stored-tables";
import { isUnified, type AnyTable } from "../model/any-table";
import type { TableSpec } from "../model/table-spec";
import type { UnifiedTable } from "../model/unified-table";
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
}

/** A unified table always has a memory. */
type StoresOf<T extends AnyTable> = T extends UnifiedTable ? Required<Stores> : Stores;

/** On a target while a rebuild swaps it, with the id of its backup. */
export const SWAP_PROPERTY = "curation.swapping";

type Check = (spec: TableSpec, actual: TableShape | undefined) => Promise<void>;

/** One that does not exist is given as it would be provisioned. */
export async function describeStores<T extends AnyTable>(
  warehouse: Warehouse,
  table: T,
  check?: Check,
): Promise<StoresOf<T>> {
  const describe = async (spec: TableSpec): Promise<Store> => {
    const actual = await describeKnown(warehouse, spec.name);
    await check?.(spec, actual);
    return { ...(actual ?? spec), name: spec.name, hasRows: !!actual && (await hasRows(warehouse, spec.name)) };
  };
  const [target, eventLog] = storedSpecs(table);
  const found = await awaitAll([describe(target), eventLog && describe(eventLog)]);
  return { target: found[0], eventLog: found[1] } as StoresOf<T>;
}

/** @throws CurationError if they are not as the metadata says. */
export function provisionedStores<T extends AnyTable>(warehouse: Warehouse, table: T): Promise<StoresOf<T>> {
  const Failure = isUnified(table) ? StreamingTableCreationError : CurationError;
  return describeStores(warehouse, table, (spec, actual) => {
    const backup = actual?.properties[SWAP_PROPERTY];
    if (backup === undefined) return within(table.file, () => checkProvisioned(warehouse, spec, actual, Failure));
    throw new CurationError(
      `A rebuild of ${showTable(spec.name)} is under way, or was cut short. Then repeat \`curate rebuild ${table.name}\`, or go back with --restore ${backup}.`,
    );
  });
}

/**
 * Emptying or dropping a target starts it again from its source, so its memory goes too. This must come before the
 * source is read: then whatever another run had remembered is among the rows that this one reads.
 */
export async function forgetIfEmptied(
  warehouse: Warehouse,
  { target, eventLog }: Stores,
  warn: (message: string) => void,
): Promise<Stores> {
  if (target.hasRows || !eventLog?.hasRows) return { target, eventLog };
  await warehouse.execute(`DELETE FROM ${warehouse.dialect.table(eventLog.name)}`);
  warn(
    `${showTable(target.name)} is empty, so it starts again from its source, and so does ${showTable(eventLog.name)}.`,
  );
  return { target, eventLog: { ...eventLog, hasRows: false } };
}

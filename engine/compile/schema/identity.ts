import { findNamed } from "../../base/names";
import { decodeHistory, encodeHistory } from "../../formats/history-property";
import { HISTORY_PROPERTY, KEY_PROPERTY, encodeKey } from "../../formats/table-properties";
import type { TableSpec } from "../../model/table-spec";
import type { TableShape } from "../../sql/table-shape";

/** A table's identity is its key and the way its history is kept. Stored rows depend on both. */

export const REBUILD = "Or reload the table with `curate rebuild`, which keeps the old one as a backup.";

export function identityProperties({ identity }: TableSpec): Record<string, string> {
  if (!identity) return {};
  return { [KEY_PROPERTY]: encodeKey(identity.algorithm, identity.key), [HISTORY_PROPERTY]: identity.history };
}

/**
 * The reasons why stored rows would be misread under this spec. A table that another tool made has no stored identity.
 */
export function identityChanges({ identity, columns }: TableSpec, actual: TableShape): string[] {
  if (!identity) return [];
  const { [KEY_PROPERTY]: storedKey, [HISTORY_PROPERTY]: storedHistory } = actual.properties;
  if (storedHistory === undefined && decodeHistory(identity.history)?.kind === "unified") {
    return [
      "The table has rows from another tool, and a unified history is made only from its own events. Choose another name.",
    ];
  }
  const formerName = (name: string): string => findNamed(columns, name)?.renamedFrom?.toLowerCase() ?? name;
  const key = encodeKey(identity.algorithm, identity.key);
  const isSameKey = [undefined, key, encodeKey(identity.algorithm, identity.key.map(formerName))].includes(storedKey);
  const refusal = (what: string, from: string = "", to: string): string =>
    `The ${what} would change from ${from} to ${to}, and the table has rows. Put it back. ${REBUILD}`;
  return [
    ...(isSameKey ? [] : [refusal("key", storedKey, key)]),
    ...(canContinue(storedHistory, identity.history, formerName)
      ? []
      : [refusal("history", storedHistory, identity.history)]),
  ];
}

function canContinue(stored: string | undefined, wanted: string, formerName: (name: string) => string): boolean {
  if (stored === undefined || stored === wanted) return true;
  const [from, to] = [decodeHistory(stored), decodeHistory(wanted)];
  if (to?.kind === "unified") return stored === encodeHistory({ ...to, sequence: formerName(to.sequence) });
  // Dating by the run's clock can continue any history. Any other dating can continue only its own.
  return from?.kind === "SCD2" && wanted === encodeHistory({ ...from, datedBy: undefined });
}

/** Whether it is a unified table that the `engine` runtime made. */
export function wasMadeByEngine({ properties }: TableShape): boolean {
  const history = decodeHistory(properties[HISTORY_PROPERTY]);
  return history?.kind === "unified" && history.runtime === "engine";
}

import type { Timestamp } from "../../base/time";
import { PK_HASH } from "../../formats/engine-columns";
import { TIMESTAMP } from "../../sql/data-type";
import { selectList, withSteps } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { ENDS_AT, STARTS_AT } from "./history-builder";
import {
  ACTION,
  actionOf,
  anyOf,
  anyOwnDiffers,
  anyValueDiffers,
  ownNames,
  rowColumns,
  versionColumns,
  type MergeInput,
} from "./merge-input";
import { mergeOf, updateInPlace, type Merge } from "./merge-statement";

/** Steps that say what some entities' histories should be. */
export interface Histories extends Readonly<Record<string, string>> {
  /** The target's rows of those entities. */
  readonly stored: string;
  /** The `rowColumns` of each version, with `STARTS_AT`, and an `ENDS_AT` that is NULL while it is open. */
  readonly wanted: string;
}

/** Brings histories that the source dates into line. A version is known by its start. */
export function datedVersionsMerge(input: MergeInput, histories: Histories, openEnd: Timestamp): Merge {
  const { dialect, table } = input;
  const { start, end, current } = versionColumns(input);
  // The flag marks the open version, whatever end date another tool gave it.
  const endDiffers = `b.${ENDS_AT} IS DISTINCT FROM CASE WHEN NOT t.${current} THEN t.${end} END`;
  const action = actionOf(input, [
    [`b.${PK_HASH} IS NULL`, "remove"],
    [anyOf([anyValueDiffers(input), `${endDiffers} AND (${anyOwnDiffers(input)})`]), "update"],
    [endDiffers, "redate"],
  ]);
  const items = [
    ...rowColumns(input, "b", { [PK_HASH]: `coalesce(b.${PK_HASH}, t.${PK_HASH})` }),
    `coalesce(b.${STARTS_AT}, t.${start}) AS ${start}`,
    `coalesce(b.${ENDS_AT}, ${timestampValue(dialect, openEnd)}) AS ${end}`,
    `b.${ENDS_AT} IS NULL AS ${current}`,
    `${action} AS ${ACTION}`,
  ];
  const changes = withSteps(
    histories,
    `${selectList(items)}\nFROM wanted b\nFULL JOIN stored t ON t.${PK_HASH} = b.${PK_HASH} AND t.${start} = b.${STARTS_AT}`,
  );
  const copied = (...names: string[]): [string, string][] => names.map((name) => [name, `b.${name}`]);
  return mergeOf(input, {
    changes,
    unique: [{ name: table.versionColumns.start, type: TIMESTAMP }],
    clauses: [
      `WHEN MATCHED AND b.${ACTION} = 'remove' THEN DELETE`,
      updateInPlace(input, "update", copied(end, current)),
      updateInPlace(input, "redate", copied(end, current), ownNames(input)),
      updateInPlace(input, "remember"),
    ],
    opening: copied(start, end, current),
  });
}

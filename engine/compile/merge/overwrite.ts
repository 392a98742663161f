import type { Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import type { Merge } from "./merge";
import {
  ACTION,
  actionOf,
  anyValueDiffers,
  changesStep,
  comparedColumns,
  isOtherAction,
  isOutdated,
  storedRowsOf,
  type MergeInput,
} from "./merge-input";
import { isSameRow, mergeOf, updateInPlace } from "./merge-statement";

/** One row for each entity, or for each of its values of `unique`, overwritten by newer events. */
export function overwriteMerge(input: MergeInput, unique: readonly Column[] = []): Merge {
  const { dialect, batch } = input;
  const action = actionOf(input, [
    [isOutdated(input), null],
    [anyValueDiffers(input), "update"],
  ]);
  const stored = storedRowsOf(input);
  return mergeOf(input, {
    changes: changesStep(
      [batch, stored],
      selectList([...comparedColumns(input), `${action} AS ${ACTION}`]),
      `FROM ${batch.name} b`,
      `LEFT JOIN ${stored.name} t ON ${isSameRow(dialect, unique)}`,
    ),
    allInserted: changesStep([batch], `SELECT b.*, 'insert' AS ${ACTION} FROM ${batch.name} b`),
    unique,
    matched: [updateInPlace(input, "update"), updateInPlace(input, "update_seen")],
    mayOnlyInsert: true,
    isStale: { matched: isOtherAction(action), unmatched: `b.${ACTION} <> 'insert'` },
  });
}

import type { Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import type { Relation } from "../../sql/steps";
import type { Merge } from "./merge";
import {
  ACTION,
  actionOf,
  allInserted,
  anyValueDiffers,
  changesStep,
  comparedColumns,
  isOtherAction,
  isOutdated,
  rowColumns,
  storedRowsOf,
  type MergeInput,
  type Rule,
} from "./merge-input";
import { isSameRow, mergeOf, updateInPlace } from "./merge-statement";

interface Overwriting {
  /** Come before the comparison of the two rows' order. */
  readonly rules?: readonly Rule[];
  /** Stored rows to delete. */
  readonly removed?: Relation;
}

/** One row for each entity, or for each of its values of `unique`, overwritten by newer events. */
export function overwriteMerge(
  input: MergeInput,
  unique: readonly Column[] = [],
  { rules = [], removed }: Overwriting = {},
): Merge {
  const { dialect, batch } = input;
  const action = actionOf(input, [...rules, [isOutdated(input), null], [anyValueDiffers(input), "update"]]);
  const stored = storedRowsOf(input);
  const removals = removed
    ? ["UNION ALL", selectList([...rowColumns(input, "t"), "'remove'"]), `FROM ${removed.name} t`]
    : [];
  return mergeOf(input, {
    changes: changesStep(
      [batch, stored, removed],
      selectList([...(removed ? rowColumns(input, "b") : comparedColumns(input)), `${action} AS ${ACTION}`]),
      `FROM ${batch.name} b`,
      `LEFT JOIN ${stored.name} t ON ${isSameRow(dialect, unique)}`,
      ...removals,
    ),
    allInserted: allInserted(batch),
    unique,
    matched: [
      ...(removed ? [`WHEN MATCHED AND b.${ACTION} = 'remove' THEN DELETE`] : []),
      updateInPlace(input, "update"),
      updateInPlace(input, "update_seen"),
    ],
    mayOnlyInsert: true,
    isStale: { matched: isOtherAction(action), unmatched: `b.${ACTION} <> 'insert'` },
  });
}

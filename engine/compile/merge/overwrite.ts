import type { Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import {
  ACTION,
  actionOf,
  anyValueDiffers,
  comparedColumns,
  isOtherAction,
  isOutdated,
  isTouched,
  type MergeInput,
} from "./merge-input";
import { isSameRow, mergeOf, updateInPlace, type Merge } from "./merge-statement";

/** One row for each entity, or for each of its values of `unique`, overwritten by newer events. */
export function overwriteMerge(input: MergeInput, unique: readonly Column[] = []): Merge {
  const { dialect, table } = input;
  const action = actionOf(input, [
    [isOutdated(input), null],
    [anyValueDiffers(input), "update"],
  ]);
  const changes = [
    selectList([...comparedColumns(input), `${action} AS ${ACTION}`]),
    `FROM ${input.batch} b`,
    `LEFT JOIN (SELECT * FROM ${dialect.table(table.target)} WHERE ${isTouched(input)}) t ON ${isSameRow(dialect, unique)}`,
  ].join("\n");
  const clauses = [updateInPlace(input, "update"), updateInPlace(input, "remember")];
  return mergeOf(input, {
    changes,
    allInserted: `SELECT b.*, 'insert' AS ${ACTION} FROM ${input.batch} b`,
    unique,
    clauses,
    mayOnlyInsert: true,
    isStale: { matched: isOtherAction(action), unmatched: `b.${ACTION} <> 'insert'` },
  });
}

import { hasKeyIn } from "../merge/merge-input";
import type { WriteInput } from "../merge/writes";

/** The same rows, bound for the memory. */
export function intoEventLog(input: WriteInput): WriteInput {
  return { ...input, table: { ...input.table, target: input.stored.name, surrogateKey: undefined } };
}

/**
 * The memory's rows that the target is made from. A delete that was inferred is not found again once the memory has it,
 * and a crash may have kept it from the target. So where there can be such, no entity is left out.
 */
export function loggedRows({ dialect, source, stored, batch, readsAll }: WriteInput): string {
  const all = `SELECT * FROM ${dialect.table(stored.name)}`;
  if (readsAll || !source.reader.appendsOnly) return all;
  return `${all}\nWHERE ${hasKeyIn(batch)}`;
}

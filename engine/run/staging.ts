import { ConflictError, InterruptedError, messageOf } from "../base/errors";
import type { TableName } from "../sql/table-name";
import type { Scratch, Warehouse } from "../warehouse/warehouse";
import { retryingConflicts } from "./writers/conflicts";

/** Holds a query's rows until the attempt ends, and returns what to write after FROM. */
export type Stage = (query: string) => Promise<string>;

interface Staging {
  readonly warehouse: Warehouse;
  readonly table: { readonly target: TableName };
  readonly signal?: AbortSignal;
  warn(message: string): void;
}

/** Makes attempts until one meets no conflict. What each has staged is dropped when it ends. */
export function attempting<T>(
  run: Staging,
  attempt: (stage: Stage, isRetry: boolean, scratch: Scratch) => Promise<T>,
): Promise<T> {
  const once = async (number: number): Promise<T> => {
    const scratch = run.warehouse.scratch(run.table.target, number > 1);
    const [outcome] = await Promise.allSettled([attempt((query) => scratch.stage(query), number > 1, scratch)]);
    const state = await scratch
      .release(outcome.status === "fulfilled")
      .catch((error) => run.warn(`The staged rows were not dropped, and a later run will: ${messageOf(error)}`));
    // Whatever came of reading a table that was being dropped, it is not to be trusted.
    if (state === "lost" && !(outcome.status === "rejected" && outcome.reason instanceof InterruptedError)) {
      throw new ConflictError("Another run of this table took this one for dead, and dropped its batch. Run again.");
    }
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  };
  return retryingConflicts(once, { signal: run.signal });
}

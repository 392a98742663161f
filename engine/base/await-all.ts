/**
 * Waits for concurrent tasks. On Delta, the first read of each table spends most of a second on its log, so independent
 * reads run concurrently. Unlike `Promise.all`, this waits for every task even if one fails, and then throws the error
 * of the first failed task in the list.
 */
export async function awaitAll<T extends readonly unknown[] | []>(
  tasks: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  for (const outcome of await Promise.allSettled(tasks)) if (outcome.status === "rejected") throw outcome.reason;
  return Promise.all(tasks);
}

/**
 * On Delta, the first read of each table spends most of a second on its log, so reads that do not depend on each other
 * go side by side. Unlike `Promise.all`, this leaves none running, and throws the failure that is listed first.
 */
export async function awaitAll<T extends readonly unknown[] | []>(
  tasks: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  for (const outcome of await Promise.allSettled(tasks)) if (outcome.status === "rejected") throw outcome.reason;
  return Promise.all(tasks);
}

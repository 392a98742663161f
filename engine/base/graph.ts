/** Maps each node to the nodes that must come before it. */
export type Graph<T> = ReadonlyMap<T, Iterable<T>>;

/** Sorts the nodes topologically, breaking ties with `compare`. Returns a cycle instead if there is one. */
export function sortGraph<T>(graph: Graph<T>, compare: (a: T, b: T) => number): { order: T[] } | { cycle: T[] } {
  const waiting = new Map([...graph.keys()].sort(compare).map((node) => [node, new Set(graph.get(node))]));
  const order: T[] = [];
  while (waiting.size > 0) {
    const ready = firstReady(waiting);
    if (ready === undefined) return { cycle: findCycle(waiting) };
    waiting.delete(ready);
    order.push(ready);
    for (const before of waiting.values()) before.delete(ready);
  }
  return { order };
}

function firstReady<T>(waiting: Map<T, Set<T>>): T | undefined {
  for (const [node, before] of waiting) if (before.size === 0) return node;
  return undefined;
}

// Every remaining node depends on another remaining node, so following dependencies always reaches a cycle.
function findCycle<T>(waiting: Map<T, Set<T>>): T[] {
  const path: T[] = [];
  for (let [node] = waiting.keys(); node !== undefined; [node] = waiting.get(node) ?? []) {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    path.push(node);
  }
  return path;
}

export function byText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

/** Holds callers back, so that they go on together. */
export interface Gate {
  /** Resolves when the gate next opens. */
  wait(): Promise<void>;
  open(): void;
}

/** It also opens by itself, once `capacity` callers are waiting or the first of them has waited `maxWaitMs`. */
export function createGate({ capacity, maxWaitMs }: { capacity: number; maxWaitMs: number }): Gate {
  const waiting: (() => void)[] = [];
  let timer: NodeJS.Timeout | undefined;
  const open = (): void => {
    clearTimeout(timer);
    for (const resume of waiting.splice(0)) resume();
  };
  const wait = (): Promise<void> =>
    new Promise((resume) => {
      if (waiting.push(resume) === 1) timer = setTimeout(open, maxWaitMs);
      if (waiting.length >= capacity) open();
    });
  return { wait, open };
}

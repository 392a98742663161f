import { InterruptedError, UnknownOutcomeError } from "../base/errors";

/**
 * Starts `action` unless the signal has come. Whatever a cancelled action throws is told as an interruption, but one
 * that finishes all the same has finished.
 */
export async function interruptibly<T>(signal: AbortSignal | undefined, action: () => Promise<T>): Promise<T> {
  if (signal?.aborted) throw new InterruptedError();
  try {
    return await action();
  } catch (error) {
    throw signal?.aborted && !(error instanceof UnknownOutcomeError) ? new InterruptedError() : error;
  }
}

import { InterruptedError, UnknownOutcomeError } from "../base/errors";

/**
 * Runs `action` unless the signal is already aborted. If it fails after an abort, the error is reported as an
 * interruption, unless a write's outcome is unknown. If it completes despite an abort, its result is returned.
 */
export async function interruptibly<T>(signal: AbortSignal | undefined, action: () => Promise<T>): Promise<T> {
  if (signal?.aborted) throw new InterruptedError();
  try {
    return await action();
  } catch (error) {
    throw signal?.aborted && !(error instanceof UnknownOutcomeError) ? new InterruptedError() : error;
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import { SqlError, UnknownOutcomeError } from "../../base/errors";
import type { Failure } from "./failures";
import type { Tokens } from "./tokens";

/** A stopped classic warehouse takes several minutes to start. */
const LONGEST_WAIT_MS = 15 * 60_000;
const MOST_FAULTS = 4;

export interface Circumstances {
  /** For messages. */
  readonly warehouse: string;
  readonly tokens: Tokens;
  readonly signal?: AbortSignal;
  readonly onWait?: () => void;
}

/** Decides, for one statement, whether a failed request is sent again. The driver repeats none that matters. */
export class Patience {
  readonly #deadline = Date.now() + LONGEST_WAIT_MS;
  #pauses = 0;
  #faults = 0;
  #renewedAt = -Infinity;

  constructor(private readonly circumstances: Circumstances) {}

  /**
   * Returns when it is time to try again, or throws why not.
   * @param repeatable Whether it is harmless for the request to be carried out twice.
   */
  async bear(failure: Failure, repeatable: boolean): Promise<void> {
    const { warehouse, tokens, onWait } = this.circumstances;
    if (failure.kind === "final") throw failure.error;
    const { kind, cause } = failure;
    if (kind === "unauthorised") {
      // A long statement may outlive several tokens, but a new one that is refused will not be helped by a newer.
      const isNew = Date.now() - this.#renewedAt < 60_000;
      this.#renewedAt = Date.now();
      if (!isNew && tokens.discard()) return;
      throw new SqlError(
        `The credentials were refused for ${warehouse} (${cause}). ` +
          "Renew the token if it has expired, and check that its owner may use the warehouse.",
      );
    }
    if (kind === "misdirected") {
      const remedy = cause.startsWith("HTTP") || cause === "ENOTFOUND" ? "" : ", and NODE_EXTRA_CA_CERTS";
      throw new SqlError(`There is no reaching ${warehouse} (${cause}). Check the host and the warehouse id${remedy}.`);
    }
    if ((kind === "lost" || kind === "unavailable") && !repeatable) throw unknownOutcome(cause);
    const isStarting = kind === "busy" || kind === "unavailable";
    if (isStarting ? Date.now() > this.#deadline : ++this.#faults >= MOST_FAULTS) {
      throw new SqlError(`There is no answer from ${warehouse} (${cause}). Check its state and the network.`);
    }
    if (isStarting) onWait?.();
    const asked = failure.kind === "busy" ? failure.seconds : undefined;
    const pause = Math.min(asked === undefined ? 250 * 2 ** this.#pauses++ : asked * 1000, 30_000);
    await sleep(pause, undefined, { signal: this.circumstances.signal });
  }
}

export function unknownOutcome(cause: string): UnknownOutcomeError {
  return new UnknownOutcomeError(`The warehouse's answer was lost (${cause}).`);
}

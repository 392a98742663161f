import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { SqlError, UnknownOutcomeError } from "../../base/errors";
import { returnsRows } from "../delta/statement-text";
import { ServerError, type StagedFile, type Transport } from "../delta/transport";
import type { Result } from "../warehouse";

export interface Answer extends Result {
  /** Spark's type names, without parameters. */
  readonly types: readonly string[];
}

/** As host/server.py writes them. */
type Reply = { id: number } & (Answer | { error: string; sqlState?: string | null });

/** As host/main.py writes them. */
export type Notice = { waiting: true } | { ready: true } | { fatal: string };

interface PendingRequest {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/**
 * Sends requests as JSON lines to the Python process that holds a Spark session: either our own child process, or a
 * job's launcher.
 */
export class HostChannel implements Transport {
  readonly #pending = new Map<number, PendingRequest>();
  #lastId = 0;
  #failure: string | undefined;

  constructor(
    input: Readable,
    private readonly output: Writable,
    onNotice?: (notice: Notice) => void,
  ) {
    // Ignore write errors: if the host has died, its exit fails the pending requests.
    output.on("error", () => undefined);
    createInterface({ input })
      .on("error", () => undefined)
      .on("line", (line) => {
        const message = parse(line);
        if (message === undefined) return;
        if (!("id" in message)) onNotice?.(message);
        else if ("rows" in message) this.#pending.get(message.id)?.resolve(message);
        else this.#pending.get(message.id)?.reject(new ServerError(message.error, message.sqlState ?? undefined));
      });
  }

  async run(sql: string, signal?: AbortSignal): Promise<Answer> {
    const wasAlive = this.#failure === undefined;
    try {
      return await this.request({ sql }, signal);
    } catch (error) {
      throw wasAlive && error instanceof SqlError && !returnsRows(sql) ? new UnknownOutcomeError(error.message) : error;
    }
  }

  async offer(path: string, signal?: AbortSignal): Promise<StagedFile> {
    const view = `curation_file_${randomUUID().replaceAll("-", "")}`;
    await this.request({ parquet: path, view }, signal);
    return { relation: view, drop: async () => void (await this.run(`DROP VIEW ${view}`)) };
  }

  async request(request: object, signal?: AbortSignal): Promise<Answer> {
    if (this.#failure !== undefined) throw new SqlError(this.#failure);
    const id = ++this.#lastId;
    const send = (body: object): void => void this.output.write(`${JSON.stringify({ id, ...body })}\n`);
    const cancel = (): void => send({ cancel: true });
    send(request);
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    try {
      return await new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }));
    } finally {
      signal?.removeEventListener("abort", cancel);
      this.#pending.delete(id);
    }
  }

  /** Fails all pending and future requests. Only the first reason given is kept. */
  fail(reason: string): void {
    this.#failure ??= reason;
    for (const pending of this.#pending.values()) pending.reject(new SqlError(this.#failure));
  }

  close(): Promise<void> {
    this.#failure ??= "The Spark session has been closed.";
    this.output.end();
    return Promise.resolve();
  }
}

/** Ignores lines that are not JSON: a killed host may leave half a line, and Python's start-up files may print. */
function parse(line: string): Reply | Notice | undefined {
  try {
    return line.startsWith("{") ? (JSON.parse(line) as Reply | Notice) : undefined;
  } catch {
    return undefined;
  }
}

import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { SqlError, UnknownOutcomeError } from "../../base/errors";
import { isShown } from "../delta/statement-text";
import { ServerError, type Offered, type Transport } from "../delta/transport";
import type { Result } from "../warehouse";

export interface Answer extends Result {
  /** Spark's names, without parameters. */
  readonly types: readonly string[];
}

/** As host/server.py writes them. */
type Reply = { id: number } & (Answer | { error: string; sqlState?: string | null });

/** As host/main.py writes them. */
export type Notice = { waiting: true } | { ready: true } | { fatal: string };

interface Awaited {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** Requests to the Python that holds a Spark session, as JSON lines: to a process of ours, or to a job's launcher. */
export class HostChannel implements Transport {
  readonly #awaited = new Map<number, Awaited>();
  #lastId = 0;
  #death: string | undefined;

  constructor(
    input: Readable,
    private readonly output: Writable,
    onNotice?: (notice: Notice) => void,
  ) {
    // A write to a dead host is answered by its ending.
    output.on("error", () => undefined);
    createInterface({ input })
      .on("error", () => undefined)
      .on("line", (line) => {
        const message = parse(line);
        if (message === undefined) return;
        if (!("id" in message)) onNotice?.(message);
        else if ("rows" in message) this.#awaited.get(message.id)?.resolve(message);
        else this.#awaited.get(message.id)?.reject(new ServerError(message.error, message.sqlState ?? undefined));
      });
  }

  async run(sql: string, signal?: AbortSignal): Promise<Answer> {
    const wasAlive = this.#death === undefined;
    try {
      return await this.request({ sql }, signal);
    } catch (error) {
      throw wasAlive && error instanceof SqlError && !isShown(sql) ? new UnknownOutcomeError(error.message) : error;
    }
  }

  async offer(path: string, signal?: AbortSignal): Promise<Offered> {
    const view = `curation_file_${randomUUID().replaceAll("-", "")}`;
    await this.request({ parquet: path, view }, signal);
    return { relation: view, drop: async () => void (await this.run(`DROP VIEW ${view}`)) };
  }

  async request(request: object, signal?: AbortSignal): Promise<Answer> {
    if (this.#death !== undefined) throw new SqlError(this.#death);
    const id = ++this.#lastId;
    const send = (body: object): void => void this.output.write(`${JSON.stringify({ id, ...body })}\n`);
    const cancel = (): void => send({ cancel: true });
    send(request);
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    try {
      return await new Promise((resolve, reject) => this.#awaited.set(id, { resolve, reject }));
    } finally {
      signal?.removeEventListener("abort", cancel);
      this.#awaited.delete(id);
    }
  }

  /** Fails what is awaited, and all that is asked later. The first reason counts. */
  fail(reason: string): void {
    this.#death ??= reason;
    for (const awaited of this.#awaited.values()) awaited.reject(new SqlError(this.#death));
  }

  close(): Promise<void> {
    this.#death ??= "The Spark session has been closed.";
    this.output.end();
    return Promise.resolve();
  }
}

/** A host that is killed may leave half a line, and Python's own start-up files may print. */
function parse(line: string): Reply | Notice | undefined {
  try {
    return line.startsWith("{") ? (JSON.parse(line) as Reply | Notice) : undefined;
  } catch {
    return undefined;
  }
}

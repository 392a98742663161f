import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { CurationError, SqlError, UnknownOutcomeError } from "../../project/errors";
import { isShown } from "../delta/statement-text";
import { ServerError, type Transport } from "../delta/transport";
import type { Result, Staged } from "../warehouse";

/** As host/server.py and host/main.py write them. */
type Message =
  | ({ id: number } & (Answer | { error: string; sqlState?: string | null }))
  | { waiting: true }
  | { ready: true }
  | { fatal: string };

interface Answer extends Result {
  /** Spark's names, without parameters. */
  readonly types: readonly string[];
}

interface Awaited {
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

const START = 0;

/** The Python process that holds the Spark session. */
export class HostProcess implements Transport {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #awaited = new Map<number, Awaited>();
  readonly #ended: Promise<void>;
  #lastId = START;
  #death: string | undefined;
  #startUpLog = "";

  constructor(
    python: string,
    args: readonly string[],
    private readonly onWait: () => void,
  ) {
    // In a group of its own, Ctrl-C reaches only us, and one signal ends the host and its JVM.
    this.#child = spawn(python, ["-B", join(__dirname, "host/main.py"), ...args], {
      detached: true,
      env: {
        ...process.env,
        TZ: "UTC",
        PYSPARK_PYTHON: python,
        SPARK_LOCAL_IP: "127.0.0.1",
        // PySpark takes even an empty one for a server's address.
        SPARK_REMOTE: args.length > 0 ? undefined : process.env.SPARK_REMOTE,
      },
    });
    // A write to a dead host is answered by its ending.
    this.#child.stdin.on("error", () => undefined);
    createInterface({ input: this.#child.stdout }).on("line", (line) => this.#receive(line));
    // Once statements run, Spark's own output quotes data, and is thrown away.
    this.#child.stderr.setEncoding("utf8").on("data", (text: string) => {
      if (this.#awaited.has(START)) this.#startUpLog = (this.#startUpLog + text).slice(-20_000);
    });
    this.#child.on("error", (error: NodeJS.ErrnoException) => {
      this.#death = `${python} cannot be started (${error.code ?? ""}). Check CURATION_PYTHON, if it is set.`;
    });
    this.#child.on("exit", () => this.#killGroup());
    this.#ended = new Promise((resolve) => {
      this.#child.on("close", (code, signal) => resolve(this.#mourn(signal ?? `exit code ${String(code)}`)));
    });
  }

  async started(signal: AbortSignal | undefined): Promise<void> {
    await this.#await(START, signal, () => this.#child.stdin.end());
  }

  async run(sql: string, signal?: AbortSignal): Promise<Answer> {
    const wasAlive = this.#death === undefined;
    try {
      return await this.#request({ sql }, signal);
    } catch (error) {
      throw wasAlive && error instanceof SqlError && !isShown(sql) ? new UnknownOutcomeError(error.message) : error;
    }
  }

  async offer(path: string, signal?: AbortSignal): Promise<Staged> {
    const view = `curation_file_${randomUUID().replaceAll("-", "")}`;
    await this.#request({ parquet: path, view }, signal);
    return { relation: view, drop: async () => void (await this.run(`DROP VIEW ${view}`)) };
  }

  /** Returns when the host and its JVM have gone. */
  close(): Promise<void> {
    this.#death ??= "The Spark session has been closed.";
    this.#child.stdin.end();
    return this.#ended;
  }

  #request(request: object, signal: AbortSignal | undefined): Promise<Answer> {
    if (this.#death !== undefined) return Promise.reject(new SqlError(this.#death));
    const id = ++this.#lastId;
    const send = (body: object): void => void this.#child.stdin.write(`${JSON.stringify({ id, ...body })}\n`);
    send(request);
    return this.#await(id, signal, () => send({ cancel: true }));
  }

  async #await(id: number, signal: AbortSignal | undefined, cancel: () => void): Promise<Answer> {
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    try {
      return await new Promise((resolve, reject) => this.#awaited.set(id, { resolve, reject }));
    } finally {
      signal?.removeEventListener("abort", cancel);
      this.#awaited.delete(id);
    }
  }

  #receive(line: string): void {
    const message = parse(line);
    if (!message) return;
    if ("waiting" in message) this.onWait();
    else if ("ready" in message) this.#awaited.get(START)?.resolve({ columns: [], types: [], rows: [] });
    else if ("fatal" in message) this.#death ??= message.fatal;
    else if ("rows" in message) this.#awaited.get(message.id)?.resolve(message);
    else this.#awaited.get(message.id)?.reject(new ServerError(message.error, message.sqlState ?? undefined));
  }

  #killGroup(): void {
    try {
      if (this.#child.pid !== undefined) process.kill(-this.#child.pid, "SIGKILL");
    } catch {
      // Nothing was left in it.
    }
  }

  #mourn(ending: string): void {
    if (this.#awaited.has(START)) {
      const causes = this.#startUpLog.split("\n").filter((line) => /^\S*(Error|Exception)\b/.test(line));
      // SPARK_REMOTE may hold a token.
      const cause = ([...new Set(causes)].slice(-2).join(" ") || ending).replace(/sc:\/\/\S+/g, "SPARK_REMOTE");
      this.#death ??= `Spark did not start: ${cause}`;
      this.#awaited.get(START)?.reject(new CurationError(this.#death));
    }
    this.#death ??= `The Python process behind Spark ended unexpectedly (${ending}).`;
    for (const awaited of this.#awaited.values()) awaited.reject(new SqlError(this.#death));
  }
}

/** A host that is killed may leave half a line, and Python's own start-up files may print. */
function parse(line: string): Message | undefined {
  try {
    return line.startsWith("{") ? (JSON.parse(line) as Message) : undefined;
  } catch {
    return undefined;
  }
}

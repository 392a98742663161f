import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { CurationError } from "../../base/errors";
import type { StagedFile, Transport } from "../delta/transport";
import { HostChannel, type Answer } from "./host-channel";

/** The Python process that holds the Spark session. */
export class HostProcess implements Transport {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #channel: HostChannel;
  readonly #ready: Promise<unknown>;
  readonly #ended: Promise<string>;
  #failure: string | undefined;
  /** Kept only until the session is ready. After that Spark's own output quotes data, and is thrown away. */
  #startUpLog: string | undefined = "";

  constructor(python: string, args: readonly string[], onWait: () => void) {
    // The host gets its own process group, so Ctrl-C reaches only this process, and one signal ends the host and its
    // JVM.
    this.#child = spawn(python, ["-B", join(__dirname, "host/main.py"), ...args], {
      detached: true,
      env: {
        ...process.env,
        TZ: "UTC",
        PYSPARK_PYTHON: python,
        SPARK_LOCAL_IP: "127.0.0.1",
        // PySpark treats even an empty value as a server address.
        SPARK_REMOTE: args.length > 0 ? undefined : process.env.SPARK_REMOTE,
      },
    });
    const events = new EventEmitter();
    this.#ready = once(events, "ready").then(() => (this.#startUpLog = undefined));
    this.#channel = new HostChannel(this.#child.stdout, this.#child.stdin, (notice) => {
      if ("waiting" in notice) onWait();
      else if ("ready" in notice) events.emit("ready");
      else if ("fatal" in notice) this.#failure ??= notice.fatal;
    });
    this.#child.stderr.setEncoding("utf8").on("data", (text: string) => {
      if (this.#startUpLog !== undefined) this.#startUpLog = (this.#startUpLog + text).slice(-20_000);
    });
    this.#child.on("error", (error: NodeJS.ErrnoException) => {
      this.#failure = `${python} cannot be started (${error.code ?? ""}). Check CURATION_PYTHON, if it is set.`;
    });
    this.#child.on("exit", () => this.#killGroup());
    this.#ended = new Promise((resolve) => {
      this.#child.on("close", (code, signal) => {
        const cause = this.#failure ?? this.#exitReason(signal ?? `exit code ${String(code)}`);
        this.#channel.fail(cause);
        resolve(cause);
      });
    });
  }

  async started(signal: AbortSignal | undefined): Promise<void> {
    const cancel = (): void => void this.#child.stdin.end();
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    const cause = await Promise.race([this.#ready, this.#ended]);
    signal?.removeEventListener("abort", cancel);
    if (typeof cause === "string") throw new CurationError(cause);
  }

  run(sql: string, signal?: AbortSignal): Promise<Answer> {
    return this.#channel.run(sql, signal);
  }

  offer(path: string, signal?: AbortSignal): Promise<StagedFile> {
    return this.#channel.offer(path, signal);
  }

  /** Returns when the host and its JVM have exited. */
  async close(): Promise<void> {
    await this.#channel.close();
    await this.#ended;
  }

  #killGroup(): void {
    try {
      if (this.#child.pid !== undefined) process.kill(-this.#child.pid, "SIGKILL");
    } catch {
      // The process group was already empty.
    }
  }

  #exitReason(exitStatus: string): string {
    if (this.#startUpLog === undefined) return `The Python process behind Spark ended unexpectedly (${exitStatus}).`;
    const causes = this.#startUpLog.split("\n").filter((line) => /^\S*(Error|Exception)\b/.test(line));
    // SPARK_REMOTE may hold a token.
    const cause = ([...new Set(causes)].slice(-2).join(" ") || exitStatus).replace(/sc:\/\/\S+/g, "SPARK_REMOTE");
    return `Spark did not start: ${cause}`;
  }
}

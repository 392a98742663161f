import { DBSQLClient } from "@databricks/sql";
import { SqlError } from "../../base/errors";
import { sameName } from "../../base/names";
import type { OpenOptions } from "../connection";
import { ServerError } from "../delta/transport";
import type { Cell, Result } from "../warehouse";
import type { Access } from "./credentials";
import { classify } from "./failures";
import { findWarehouseId } from "./find-warehouse";
import { Patience, unknownOutcome } from "./retry-policy";
import { tokensFor, type Tokens } from "./tokens";

type Session = Awaited<ReturnType<DBSQLClient["openSession"]>>;
type Operation = Awaited<ReturnType<Session["executeStatement"]>>;

export interface Request {
  readonly sql: string;
  /** Whether it is harmless to carry it out twice. */
  readonly repeatable: boolean;
  readonly signal?: AbortSignal;
  /** For PUT and REMOVE: the one folder that the server may ask us to send a file from. */
  readonly localFolder?: string;
}

const NO_ROWS: Result = { columns: [], rows: [] };

/** A session on a SQL warehouse, opened again whenever the warehouse has forgotten it. */
export class WarehouseSession {
  // The driver's own logger writes to the console.
  readonly #client = new DBSQLClient({ logger: { log: () => undefined } });
  readonly #tokens: Tokens;
  #session: Promise<Session> | undefined;
  #hasWaited = false;

  constructor(
    private readonly access: Access,
    private readonly catalog: string,
    private readonly options: OpenOptions,
  ) {
    this.#tokens = tokensFor(access);
  }

  async connect(): Promise<void> {
    const { host, caCertificate } = this.access;
    const warehouseId =
      this.access.warehouseId ??
      (await findWarehouseId(this.access, this.#tokens, this.#patience(this.options.signal)));
    await this.#client.connect({
      host: host.hostname,
      port: Number(host.port || 443),
      path: `/sql/1.0/warehouses/${encodeURIComponent(warehouseId)}`,
      customCaCert: caCertificate,
      authType: "custom",
      provider: { authenticate: async () => ({ Authorization: `Bearer ${await this.#tokens.current()}` }) },
      userAgentEntry: "pulumi-databricks-curation",
      telemetryEnabled: false,
      // These govern only the driver's polling, cancelling and closing.
      retryMaxAttempts: 3,
      retryDelayMin: 250,
    });
    await this.#opened(this.#patience(this.options.signal));
  }

  async run(request: Request): Promise<Result> {
    const patience = this.#patience(request.signal);
    for (;;) {
      const { session, opening } = await this.#opened(patience);
      try {
        // Cloud Fetch would need a way out to the workspace's storage too.
        const options = { useCloudFetch: false, stagingAllowedLocalPath: request.localFolder };
        return await this.#follow(await session.executeStatement(request.sql, options), request);
      } catch (error) {
        const failure = classify(error);
        if (failure.kind === "no_session" && this.#session === opening) this.#session = undefined;
        await patience.bear(failure, request.repeatable);
      }
    }
  }

  /** The warehouse ends a forgotten session by itself, so a failure here is of no interest. */
  async close(): Promise<void> {
    const agent = await this.#client.getConnectionProvider().then(
      (provider) => provider.getAgent(),
      () => undefined,
    );
    await this.#client.close().catch(() => undefined);
    agent?.destroy();
  }

  async #follow(operation: Operation, { repeatable, signal, localFolder }: Request): Promise<Result> {
    const cancel = (): void => void operation.cancel().catch(() => undefined);
    if (signal?.aborted) cancel();
    signal?.addEventListener("abort", cancel);
    try {
      await this.#finished(operation, repeatable);
      if (localFolder !== undefined) return NO_ROWS;
      // A write that has finished has succeeded, whether or not its counts arrive.
      return await rowsOf(operation).catch((error: Error) => (repeatable ? Promise.reject(error) : NO_ROWS));
    } finally {
      signal?.removeEventListener("abort", cancel);
      await operation.close().catch(() => undefined);
    }
  }

  /** Asking after a statement is harmless, so it goes on through faults. If that fails too, a write is in doubt. */
  async #finished(operation: Operation, repeatable: boolean): Promise<void> {
    const patience = this.#patience(undefined);
    for (;;) {
      try {
        return await operation.finished();
      } catch (error) {
        const failure = classify(error);
        if (failure.kind === "final" && failure.error instanceof ServerError) throw failure.error;
        await patience.bear(failure, true).catch((reason: Error) => {
          throw repeatable ? reason : unknownOutcome(failure.kind === "final" ? "no token" : failure.cause);
        });
      }
    }
  }

  async #opened(patience: Patience): Promise<{ session: Session; opening: Promise<Session> }> {
    for (;;) {
      const opening = (this.#session ??= this.#open());
      try {
        return { session: await opening, opening };
      } catch (error) {
        if (this.#session === opening) this.#session = undefined;
        const failure = classify(error);
        // No row has been read yet, so the server's words can be shown whole.
        if (failure.kind === "final" && failure.error instanceof ServerError) {
          throw new SqlError(`The warehouse opened no session: ${failure.error.message.split("\n")[0] ?? ""}`);
        }
        await patience.bear(failure, true);
      }
    }
  }

  /** An administrator can change both defaults. A wrong zone or catalog would fail nothing, so those are checked. */
  async #open(): Promise<Session> {
    const configuration = { timezone: "UTC", ansi_mode: "true" };
    const session = await this.#client.openSession({ initialCatalog: this.catalog, configuration });
    const check = await session.executeStatement("SELECT current_catalog() AS catalog, current_timezone() AS zone");
    const [catalog = "", zone = ""] = (await rowsOf(check)).rows[0] as string[];
    await check.close();
    if (sameName(catalog, this.catalog) && /^(Etc\/)?UTC$/.test(zone)) return session;
    throw new SqlError(
      `The session is in the catalog ${catalog} and the time zone ${zone}, and not in ${this.catalog} and UTC. ` +
        "Check that the catalog exists, and that this identity may use it.",
    );
  }

  #patience(signal: AbortSignal | undefined): Patience {
    const { warehouseName = "", warehouseId = warehouseName, host } = this.access;
    const warehouse = `the SQL warehouse ${warehouseId} on ${host.host}`;
    const onWait = (): void => {
      if (!this.#hasWaited) this.options.onWait?.(`Waiting for ${warehouse}, which is starting or busy.`);
      this.#hasWaited = true;
    };
    return new Patience({ warehouse, tokens: this.#tokens, signal, onWait });
  }
}

async function rowsOf(operation: Operation): Promise<Result> {
  await operation.finished();
  const columns = ((await operation.getSchema())?.columns ?? [])
    .toSorted((a, b) => a.position - b.position)
    .map(({ columnName }) => columnName);
  const objects = columns.length > 0 ? ((await operation.fetchAll()) as Record<string, Cell>[]) : [];
  return { columns, rows: objects.map((row) => columns.map((name) => row[name] ?? null)) };
}

import {
  SCRATCH_TABLE_PREFIX,
  decodeScratchName,
  encodeScratchName,
  newAttempt,
  scratchOwnerOf,
  type ScratchTable,
} from "../../formats/scratch-names";
import { sparkQuoting, sparkSchemaName, sparkTableName } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { Scratch } from "../warehouse";
import { COLUMN_MAPPING, INDEXED_COLUMNS, propertiesClause } from "./definitions";
import { orNothingIfAbsent } from "./describe";
import type { Statements } from "./statements";

/** Longer than any run takes. */
const ABANDONED_AFTER_MS = 2 * 24 * 3600 * 1000;
/** How many other unfinished attempts on one target may keep their scratch tables. */
const MAX_ATTEMPTS = 4;

/**
 * Stages rows in scratch tables, because a SQL warehouse has no cache, and recomputes a temporary view on each use.
 *
 * A killed run's tables look the same as those of a run still in progress. So an attempt that finishes drops all of the
 * target's scratch tables that existed before its own, and an attempt that finds its own tables dropped starts again. A
 * retry's tables are not dropped this way: a retry is known to have met a concurrent run, and a long run might
 * otherwise never finish.
 */
export class DeltaScratch implements Scratch {
  readonly #owner: string;
  readonly #attempt: string;
  readonly #staged: string[] = [];
  #earlier: readonly ScratchTable[] | undefined;

  /** @param cleanup Must not be cancellable, because an interrupted run cleans up too. */
  constructor(
    private readonly statements: Statements,
    private readonly cleanup: Statements,
    private readonly target: TableName,
    private readonly isRetry: boolean,
  ) {
    this.#owner = scratchOwnerOf(target);
    this.#attempt = newAttempt(isRetry);
  }

  async takeOver(): Promise<void> {
    this.#earlier ??= await this.#sweep();
  }

  async stage(query: string): Promise<string> {
    await this.takeOver();
    const name = encodeScratchName(this.#owner, this.#attempt, this.#staged.length + 1);
    const properties = propertiesClause({ ...COLUMN_MAPPING, [INDEXED_COLUMNS]: "0" });
    try {
      await this.statements.command(`CREATE TABLE ${this.#relation(name)} USING DELTA ${properties} AS\n${query}`);
    } catch (error) {
      await this.#tryToDrop([{ name }]);
      throw error;
    }
    this.#staged.push(name);
    return this.#relation(name);
  }

  async release(finished: boolean): Promise<"intact" | "lost"> {
    let lost = false;
    for (const name of this.#staged) {
      if (!(await this.cleanup.command(`DROP TABLE ${this.#relation(name)}`).catch(orNothingIfAbsent))) lost = true;
    }
    if (finished && !lost) await this.#tryToDrop(this.#earlier?.filter(({ isRetry }) => !isRetry) ?? []);
    return lost ? "lost" : "intact";
  }

  /** Drops abandoned tables, and the oldest beyond `MAX_ATTEMPTS`. Returns the target's remaining scratch tables. */
  async #sweep(): Promise<ScratchTable[]> {
    const { rows } = await this.statements.command(
      `SHOW TABLES IN ${sparkSchemaName(this.target)} LIKE ${sparkQuoting.string(`${SCRATCH_TABLE_PREFIX}*`)}`,
    );
    const found = (rows as string[][]).flatMap(([, name = ""]) => decodeScratchName(name) ?? []);
    const own = found.filter(({ owner }) => owner === this.#owner);
    const surplus = this.isRetry ? [] : [...new Set(own.map(({ attempt }) => attempt))].sort().slice(0, -MAX_ATTEMPTS);
    const dropped = found.filter(
      ({ attempt, began }) => surplus.includes(attempt) || Date.now() - began > ABANDONED_AFTER_MS,
    );
    await this.#tryToDrop(dropped);
    return own.filter((each) => !dropped.includes(each));
  }

  /** Ignores failures, because we may have no permission to drop another identity's tables. */
  async #tryToDrop(tables: readonly Pick<ScratchTable, "name">[]): Promise<void> {
    for (const { name } of tables) {
      await this.cleanup.command(`DROP TABLE IF EXISTS ${this.#relation(name)}`).catch(() => undefined);
    }
  }

  #relation(name: string): string {
    return sparkTableName({ ...this.target, name });
  }
}

import { randomBytes } from "node:crypto";
import { shortDigest } from "../../formats/digest";
import { sparkQuoting, sparkSchemaName, sparkTableName } from "../../sql/quote";
import { showTable, type TableName } from "../../sql/table-name";
import type { Scratch } from "../warehouse";
import { COLUMN_MAPPING, INDEXED_COLUMNS, propertiesClause } from "./definitions";
import { orNothingIfAbsent } from "./describe";
import type { Statements } from "./statements";

const PREFIX = "curation_scratch_";
/** A digest of the target, the attempt's start and a random part, `r` for a retry, and the table's number. */
const NAME = new RegExp(`^${PREFIX}([\\da-f]{12})_((\\d{13})_[\\da-f]{8}(r?))_\\d+$`);
/** Longer than any run takes. */
const ABANDONED_AFTER_MS = 2 * 24 * 3600 * 1000;
/** How many other attempts at one target may have tables, while none of them finishes. */
const MOST_ATTEMPTS = 4;

const newAttempt = (): string => `${Date.now()}_${randomBytes(4).toString("hex")}`;

/** It belongs to no table's run, so it is swept only once it is abandoned. */
export function shadowTableName(table: TableName): TableName {
  return { ...table, name: `${PREFIX}${shortDigest(`in place of ${showTable(table)}`)}_${newAttempt()}_0` };
}

interface Found {
  readonly name: string;
  readonly owner: string;
  readonly attempt: string;
  readonly began: number;
  readonly isRetry: boolean;
}

/**
 * Rows held in tables of their own: a warehouse has no cache, and works a temporary view out anew on each use.
 *
 * Nothing tells a killed run's tables from those of one that is still going. So an attempt that finishes drops all of
 * its target's that were there before its own, and an attempt that finds its own gone starts again. A retry is known
 * to have had company, and is left alone, or a long run might never get to its end.
 */
export class DeltaScratch implements Scratch {
  readonly #owner: string;
  readonly #attempt: string;
  readonly #held: string[] = [];
  #earlier: readonly Found[] | undefined;

  /** @param tidying Must not be cancellable, since an interrupted run tidies up too. */
  constructor(
    private readonly statements: Statements,
    private readonly tidying: Statements,
    private readonly target: TableName,
    private readonly isRetry: boolean,
  ) {
    this.#owner = shortDigest(showTable(target));
    this.#attempt = `${newAttempt()}${isRetry ? "r" : ""}`;
  }

  async takeOver(): Promise<void> {
    this.#earlier ??= await this.#sweep();
  }

  async stage(query: string): Promise<string> {
    await this.takeOver();
    const name = `${PREFIX}${this.#owner}_${this.#attempt}_${this.#held.length + 1}`;
    const properties = propertiesClause({ ...COLUMN_MAPPING, [INDEXED_COLUMNS]: "0" });
    try {
      await this.statements.command(`CREATE TABLE ${this.#relation(name)} USING DELTA ${properties} AS\n${query}`);
    } catch (error) {
      await this.#tryToDrop([{ name }]);
      throw error;
    }
    this.#held.push(name);
    return this.#relation(name);
  }

  async release(finished: boolean): Promise<"intact" | "lost"> {
    let lost = false;
    for (const name of this.#held) {
      if (!(await this.tidying.command(`DROP TABLE ${this.#relation(name)}`).catch(orNothingIfAbsent))) lost = true;
    }
    if (finished && !lost) await this.#tryToDrop(this.#earlier?.filter(({ isRetry }) => !isRetry) ?? []);
    return lost ? "lost" : "intact";
  }

  /** Drops what is surely abandoned, or too much. Returns the target's other tables. */
  async #sweep(): Promise<Found[]> {
    const { rows } = await this.statements.command(
      `SHOW TABLES IN ${sparkSchemaName(this.target)} LIKE ${sparkQuoting.string(`${PREFIX}*`)}`,
    );
    const found = (rows as string[][]).flatMap(([, listed = ""]): Found[] => {
      const [name, owner = "", attempt = "", began, mark] = NAME.exec(listed) ?? [];
      return name === undefined ? [] : [{ name, owner, attempt, began: Number(began), isRetry: mark === "r" }];
    });
    const own = found.filter(({ owner }) => owner === this.#owner);
    const surplus = this.isRetry ? [] : [...new Set(own.map(({ attempt }) => attempt))].sort().slice(0, -MOST_ATTEMPTS);
    const dropped = found.filter(
      ({ attempt, began }) => surplus.includes(attempt) || Date.now() - began > ABANDONED_AFTER_MS,
    );
    await this.#tryToDrop(dropped);
    return own.filter((each) => !dropped.includes(each));
  }

  /** Another identity's tables are not ours to drop. */
  async #tryToDrop(tables: readonly Pick<Found, "name">[]): Promise<void> {
    for (const { name } of tables) {
      await this.tidying.command(`DROP TABLE IF EXISTS ${this.#relation(name)}`).catch(() => undefined);
    }
  }

  #relation(name: string): string {
    return sparkTableName({ ...this.target, name });
  }
}

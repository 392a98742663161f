import { randomBytes } from "node:crypto";
import { sparkQuoting, sparkSchemaName, sparkTableName } from "../../project/sql/quote";
import type { TableName } from "../../project/sql/table-name";
import type { Staged } from "../warehouse";
import { COLUMN_MAPPING, INDEXED_COLUMNS, propertiesClause } from "./definitions";
import type { Statements } from "./statements";

const PREFIX = "curation_scratch_";
/** Longer than any run takes. */
const ABANDONED_AFTER_MS = 2 * 24 * 3600 * 1000;

/** Rows held in a table of their own: a warehouse has no cache, and works a temporary view out anew on each use. */
export class Scratch {
  readonly #swept = new Set<string>();

  /** @param tidying Must not be cancellable, since an interrupted run tidies up too. */
  constructor(private readonly tidying: Statements) {}

  async stage(statements: Statements, query: string, beside: TableName): Promise<Staged> {
    await this.#sweep(statements, beside);
    const relation = sparkTableName({ ...beside, name: `${PREFIX}${Date.now()}_${randomBytes(4).toString("hex")}` });
    const drop = async (): Promise<void> => void (await this.tidying.command(`DROP TABLE IF EXISTS ${relation}`));
    const properties = propertiesClause({ ...COLUMN_MAPPING, [INDEXED_COLUMNS]: "0" });
    try {
      await statements.command(`CREATE TABLE ${relation} USING DELTA ${properties} AS\n${query}`);
    } catch (error) {
      await drop().catch(() => undefined);
      throw error;
    }
    return { relation, drop };
  }

  /** Drops what killed runs have left in a schema. Another identity's tables are not ours to drop. */
  async #sweep(statements: Statements, beside: TableName): Promise<void> {
    const schema = sparkSchemaName(beside);
    if (this.#swept.size === this.#swept.add(schema).size) return;
    const { rows } = await statements.command(`SHOW TABLES IN ${schema} LIKE ${sparkQuoting.string(`${PREFIX}*`)}`);
    for (const [, name = ""] of rows as string[][]) {
      const made = new RegExp(`^${PREFIX}(\\d{13})_[\\da-f]{8}$`).exec(name)?.[1];
      if (made === undefined || Date.now() - Number(made) < ABANDONED_AFTER_MS) continue;
      await statements.command(`DROP TABLE IF EXISTS ${sparkTableName({ ...beside, name })}`).catch(() => undefined);
    }
  }
}

import { isDeepStrictEqual } from "node:util";
import type { Settings } from "../../model/settings";
import { parseTableName, type TableName } from "../../sql/table-name";
import type { Diagnostics } from "../diagnostics";
import type { ReadKey, StrategyKey, TableInput } from "./schema";

/** One table's metadata on its way into the model. */
export class TableMetadata {
  constructor(
    readonly input: TableInput,
    readonly settings: Settings,
    readonly diagnostics: Diagnostics,
    private readonly rejected: ReadonlySet<string>,
  ) {}

  /** The value of a setting that has several spellings. Where more than one is used, they must agree. */
  either<T>(spellings: Record<string, T | undefined>): T | undefined {
    const [first, ...others] = Object.entries(spellings).filter(([, value]) => value !== undefined);
    const lowered = (value: unknown): unknown => JSON.parse(JSON.stringify(value).toLowerCase());
    for (const [key, value] of others) {
      if (first && !isDeepStrictEqual(lowered(value), lowered(first[1]))) {
        this.diagnostics.error(key, `This contradicts "${first[0]}". Keep one of the two.`);
      }
    }
    return first?.[1];
  }

  /** A setting that may stand at the top, or in "source". */
  inSource<Key extends ReadKey>(key: Key): TableInput[Key] {
    const nested: Pick<TableInput, ReadKey> = this.input.source ?? {};
    return this.either({ [key]: this.input[key], [`source.${key}`]: nested[key] });
  }

  /** A setting that may stand at the top, or in "load_strategy". */
  inStrategy<Key extends StrategyKey>(key: Key): NonNullable<TableInput[Key]> | undefined {
    const nested: Pick<TableInput, StrategyKey> = this.input.load_strategy ?? {};
    return this.either({ [key]: this.input[key] ?? undefined, [`load_strategy.${key}`]: nested[key] ?? undefined });
  }

  /** Whether one of these keys was given and has been reported already. */
  reported(...keys: string[]): boolean {
    return keys.some((key) => this.rejected.has(key));
  }

  /** Reports that none of `keys` gives a value. */
  missing(keys: [string, ...string[]], remedy: string): void {
    if (!this.reported(...keys)) this.diagnostics.error(keys[0], `Missing. ${remedy}`);
  }

  tableName(
    at: string,
    location: { catalog?: string; schema?: string; table: string } | undefined,
    schema: string,
  ): TableName | undefined {
    if (!location) return undefined;
    const { catalog, bronzeSchema, silverSchema } = this.settings;
    const stated = [location.catalog, location.schema ?? (location.catalog && schema), location.table]
      .filter((part) => part !== undefined)
      .join(".")
      .replaceAll("${catalog}", () => catalog)
      .replaceAll("${schema_bronze}", () => bronzeSchema)
      .replaceAll("${schema_silver}", () => silverSchema);
    const name = this.diagnostics.attempt(at, () => parseTableName(stated, { catalog, schema }));
    if (name?.catalog !== undefined) {
      this.diagnostics.warn(at, `Every stack will use the catalog "${name.catalog}". Leave it out to use the stack's.`);
    }
    return name;
  }
}

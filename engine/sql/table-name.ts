import { CurationError } from "../base/errors";
import { sameName } from "../base/names";

/** In lower case, as Unity Catalog stores it. A name without a catalog refers to the stack's catalog. */
export interface TableName {
  readonly catalog?: string;
  readonly schema: string;
  readonly name: string;
}

export interface NameDefaults {
  readonly catalog: string;
  readonly schema?: string;
}

export function tableNameOf(parts: readonly string[], defaults: NameDefaults): TableName {
  const [name, schema = defaults.schema?.toLowerCase(), catalog] = parts.map((part) => part.toLowerCase()).reverse();
  if (!name || !schema || parts.length > 3 || parts.some((part) => !/^[^\s./\\`$\p{Cc}]+$/u.test(part))) {
    throw new CurationError(
      `"${parts.join(".")}" is not a table name. Write SCHEMA.TABLE, without spaces, slashes or dollar signs.`,
    );
  }
  return catalog === undefined || sameName(catalog, defaults.catalog) ? { schema, name } : { catalog, schema, name };
}

/** Reads `table`, `schema.table` or `catalog.schema.table`. Parts may be backquoted. */
export function parseTableName(text: string, defaults: NameDefaults): TableName {
  const parts = text.split(".").map((part) => part.trim().replace(/^`(.*)`$/, "$1"));
  return tableNameOf(parts, defaults);
}

/** For messages and as a map key; not for SQL. */
export function showTable({ catalog, schema, name }: TableName): string {
  return [...(catalog === undefined ? [] : [catalog]), schema, name].join(".");
}

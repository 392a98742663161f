import { sameName } from "../base/names";
import { sparkQuoting, sparkTableName } from "./quote";
import { showTable, type TableName } from "./table-name";
import { is, nameOf, rewritten, type Token } from "./tokens";

const CLAUSES =
  `ON USING WHERE JOIN LEFT RIGHT FULL INNER CROSS NATURAL SEMI ANTI LATERAL GROUP HAVING QUALIFY WINDOW ORDER
  LIMIT UNION EXCEPT INTERSECT SET`.split(/\s+/);

/** A table's alias, if it has one. `index` is the position of the token after the table's name. */
export function aliasAt(tokens: readonly Token[], index: number): string | undefined {
  if (is(tokens[index], "AS")) return nameOf(tokens[index + 1]);
  return is(tokens[index], ...CLAUSES) ? undefined : nameOf(tokens[index]);
}

/**
 * Rewrites a user's SQL to use replacement tables. `others` maps each original table's name to its replacement. Columns
 * can still be qualified with the original name.
 */
export function replaceTables(sql: string, catalog: string, others: ReadonlyMap<string, TableName>): string {
  let next = 0;
  return rewritten(sql, (token, index, tokens) => {
    if (index < next) return "";
    if (is(tokens[index - 1], ".") || !is(tokens[index + 1], ".")) return token.text;
    const hasCatalog = sameName(nameOf(token) ?? "", catalog) && is(tokens[index + 3], ".");
    const at = hasCatalog ? index + 2 : index;
    const [schema = "", name = ""] = [at, at + 2].map((each) => nameOf(tokens[each])?.toLowerCase());
    const other = others.get(showTable({ schema, name }));
    if (!other) return token.text;
    next = at + 3;
    if (is(tokens[next], ".")) return sparkQuoting.name(name);
    const before = tokens[index - 1];
    const mayHaveAlias =
      is(before, "FROM", "JOIN", ",", "UPDATE", "USING") || (is(before, "INTO") && is(tokens[0], "MERGE"));
    const needsAlias = other.name !== name && mayHaveAlias && aliasAt(tokens, next) === undefined;
    return sparkTableName(other) + (needsAlias ? ` ${sparkQuoting.name(name)}` : "");
  });
}

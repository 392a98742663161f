import { sameName } from "../base/names";
import { sparkQuoting, sparkTableName } from "./quote";
import { showTable, type TableName } from "./table-name";
import { is, nameOf, rewritten, type Token } from "./tokens";

const CLAUSES =
  `ON USING WHERE JOIN LEFT RIGHT FULL INNER CROSS NATURAL SEMI ANTI LATERAL GROUP HAVING QUALIFY WINDOW ORDER
  LIMIT UNION EXCEPT INTERSECT SET`.split(/\s+/);

/** The alias that a table is given, where `index` is that of the token after its name. */
export function aliasAt(tokens: readonly Token[], index: number): string | undefined {
  if (is(tokens[index], "AS")) return nameOf(tokens[index + 1]);
  return is(tokens[index], ...CLAUSES) ? undefined : nameOf(tokens[index]);
}

/**
 * Has a user's SQL name other tables, which `others` holds by the names that they stand for. A table's own name still
 * qualifies its columns.
 */
export function withOtherTables(sql: string, catalog: string, others: ReadonlyMap<string, TableName>): string {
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

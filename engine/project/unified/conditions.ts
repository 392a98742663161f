import { CurationError } from "../../base/errors";
import { hasName, uniqueNames } from "../../base/names";
import { relationsIn, type NodeOf, type Parser } from "../../sql/parser";
import { resolveFragment, type Variables } from "../templates/placeholders";

/** A condition over one row, in Spark SQL. */
export interface RowCondition {
  readonly sql: string;
  readonly columns: readonly string[];
}

// The first argument of these functions is a time unit, which the parser mistakes for a column.
const TAKES_UNIT = /(extract|timestampadd|timestampdiff|date_?add|date_?diff)$/i;

export function readRowCondition(stated: string, variables: Variables, parse: Parser): RowCondition {
  const sql = resolveFragment(stated, variables);
  const { root } = parse(`SELECT 1 WHERE (${sql})`);
  if (relationsIn(root).length > 0) {
    throw new CurationError(
      "This condition is evaluated on one row at a time, so it cannot read a table. Do that in a view, or in Silver.",
    );
  }
  return { sql, columns: uniqueNames(columnsIn(root, [])) };
}

function columnsIn(node: unknown, variables: readonly string[]): string[] {
  if (typeof node !== "object" || node === null) return [];
  if ("column" in node) {
    const column = node.column as NodeOf<"column">;
    const { name } = column.table ?? column.name;
    return hasName(variables, name) ? [] : [name];
  }
  if ("lambda" in node) {
    const { parameters, body } = node.lambda as NodeOf<"lambda">;
    return columnsIn(body, [...variables, ...parameters.map(({ name }) => name)]);
  }
  if ("function" in node) {
    const { name, args } = node.function as NodeOf<"function">;
    const hasUnit = TAKES_UNIT.test(name) && (args.length === 3 || /extract$/i.test(name)) && !/regexp/i.test(name);
    return columnsIn(args.slice(hasUnit ? 1 : 0), variables);
  }
  return Object.values(node).flatMap((child) => columnsIn(child, variables));
}

import { BOOLEAN } from "../../../project/sql/data-type";
import { unmasked, type Node, type NodeOf } from "../../../project/sql/parser";
import { coerce } from "./coercion";
import { FUNCTIONS } from "./functions/index";
import type { Call, SparkFunction } from "./functions/signature";
import { constructName, integerLiteral, invalid, only, stringLiteral, unsupported, type Value } from "./value";
import { windowClause, type Translate } from "./window";

/** Translates a function call, with its DISTINCT, FILTER, IGNORE NULLS and OVER. */
export function call(node: Node, over: NodeOf<"window_function">["over"] | undefined, translate: Translate): Value {
  const { name: written, args, distinct, filter, ignore_nulls: ignoreNulls } = partsOf(node);
  const name = unmasked({ name: written }).toLowerCase();
  const known = lookUp(name);
  if (known.role === "scalar" && (distinct || filter || ignoreNulls || over)) {
    invalid(`${name} is not an aggregate or window function. Remove its DISTINCT, FILTER or OVER.`);
  }
  if (known.role === "window" && !over) invalid(`${name} needs a window. Add OVER (ORDER BY ...).`);
  if (ignoreNulls && !known.mayIgnoreNulls) invalid(`${name} takes no IGNORE NULLS. Remove it.`);

  const values = args.map((argument, index) => {
    if (name === "count" && "star" in argument && !argument.star.table) return integerLiteral(1n);
    const isUnit = index === 0 && args.length === known.unitFirstAt && "column" in argument;
    return isUnit ? stringLiteral(argument.column.name.name) : translate(argument);
  });
  const filters = filter ? [coerce(translate(filter), BOOLEAN, "FILTER").sql] : [];
  const window = over ? ` OVER (${windowClause(over, translate)})` : "";
  return build(known, values, {
    name,
    windowed: over !== undefined,
    ignoreNulls: ignoreNulls ?? false,
    aggregate: (duckdbName, operands, ...more) => {
      const conditions = [...filters, ...more];
      const where = conditions.length > 0 ? ` FILTER (WHERE ${conditions.join(" AND ")})` : "";
      return `${duckdbName}(${distinct ? "DISTINCT " : ""}${operands})${where}${window}`;
    },
  });
}

/** For operators that are a scalar function under another spelling. */
export function callByName(name: string, values: Value[]): Value {
  return build(lookUp(name), values, { name, windowed: false, ignoreNulls: false, aggregate: () => unsupported(name) });
}

function lookUp(name: string): SparkFunction {
  return FUNCTIONS.get(name) ?? unsupported(`the function ${name}`);
}

function build(known: SparkFunction, values: Value[], context: Call): Value {
  const [least, most] = known.arity;
  if (values.length < least || values.length > most) unsupported(`${context.name} with ${values.length} arguments`);
  const { sql, type } = known.build(context, ...values);
  return { sql, type, label: values.find((value) => value.label !== undefined)?.label };
}

type Parts = Pick<NodeOf<"aggregate_function">, "name" | "args" | "distinct"> & Partial<NodeOf<"aggregate_function">>;

function partsOf(node: Node): Parts {
  if ("function" in node) return only(node.function, "name", "args", "distinct", "no_parens", "quoted");
  if ("aggregate_function" in node)
    return only(node.aggregate_function, "name", "args", "distinct", "filter", "ignore_nulls");
  return unsupported(constructName(Object.keys(node).join()));
}

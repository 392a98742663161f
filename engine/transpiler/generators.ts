import { INT, STRING, type Column, type DataType } from "../sql/data-type";
import { duckdbQuoting } from "../sql/quote";
import { callByName } from "./call";
import { mapped, shared } from "./lambdas";
import { constantText, stringLiteral, unsupported, type Value } from "./value";

/** Functions that turn one row into several. They can appear in a select list, after LATERAL VIEW, or after FROM. */

export const GENERATORS = "explode explode_outer posexplode posexplode_outer inline inline_outer json_tuple".split(" ");

/** Each column's `sql` is an `unnest`. DuckDB zips together the unnests of one select list. */
export function generate(name: string, args: readonly Value[], outer: boolean): (Column & Value)[] {
  const keepsEmpty = outer || name.endsWith("_outer");
  return listsOf(name.replace("_outer", ""), args).map(({ name: column, type, sql }) => ({
    name: column,
    type,
    sql: `unnest(${keepsEmpty ? shared(sql, (list) => `if(len(${list}) > 0, ${list}, [NULL])`) : sql})`,
  }));
}

/** For each column, the list of its values. */
function listsOf(name: string, [source, ...rest]: readonly Value[]): { name: string; type: DataType; sql: string }[] {
  if (name === "json_tuple" && source) {
    return rest.map((key, index) => {
      const path = stringLiteral(`$.${constantText(key, "a key")}`);
      if (!/^\$\.\w+$/.test(path.constant ?? "")) unsupported("json_tuple with a key that is not one word");
      return { name: `c${index}`, type: STRING, sql: `[${callByName("get_json_object", [source, path]).sql}]` };
    });
  }
  if (!source || rest.length > 0) return unsupported(`${name} with ${rest.length + Number(Boolean(source))} arguments`);
  const { sql, type } = source;
  if (name === "inline" && type.kind === "array" && type.element.kind === "struct") {
    return type.element.fields.map((field) => ({
      ...field,
      sql: mapped(sql, (item) => `struct_extract(${item}, ${duckdbQuoting.string(field.name)})`),
    }));
  }
  if (name === "inline" || (type.kind !== "array" && type.kind !== "map")) unsupported(`${name} of this type`);
  const columns =
    type.kind === "array"
      ? [{ name: "col", type: type.element, sql }]
      : [
          { name: "key", type: type.key, sql: `map_keys(${sql})` },
          { name: "value", type: type.value, sql: `map_values(${sql})` },
        ];
  const positions = mapped(columns[0]?.sql ?? "", (_, index) => `CAST(${index} - 1 AS INTEGER)`);
  return [...(name === "posexplode" ? [{ name: "pos", type: INT, sql: positions }] : []), ...columns];
}

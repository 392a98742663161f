import { BOOLEAN, INT, STRING, showType, type DataType } from "../../../../project/sql/data-type";
import { duckdbQuoting } from "../../../../project/sql/quote";
import { raise } from "../../errors";
import { cast } from "../casts";
import { coerce, commonType, unify } from "../coercion";
import { NULL, constantText, invalid, shared, typed, unsupported, type Value } from "../value";
import { asInt, scalar, type FunctionTable, type SparkFunction } from "./signature";

/** `base` is the index of an array's first element. Under `strict`, an index past its end fails. */
export function elementAt(collection: Value, index: Value, { base, strict }: { base: 0 | 1; strict: boolean }): Value {
  const { type } = collection;
  if (type.kind === "map")
    return { sql: `(${collection.sql})[${coerce(index, type.key, "The map").sql}]`, type: type.value };
  const element = elementOf(collection, "[ ]");
  const at = coerce(index, INT, "An index").sql;
  const sql = shared(collection.sql, (array) => {
    const outside = base === 0 ? `${at} < 0 OR ${at} >= len(${array})` : `abs(${at}) > len(${array})`;
    const failure = raise("An index is outside its array. Use try_element_at or get to have NULL instead.");
    const zero =
      base === 1 ? ` WHEN ${at} = 0 THEN ${raise("element_at counts from 1. Do not ask for element 0.")}` : "";
    const found = `(${array})[${base === 0 ? `${at} + 1` : at}]`;
    return `CASE WHEN ${array} IS NULL THEN NULL${zero} WHEN ${outside} THEN ${strict ? failure : "NULL"} ELSE ${found} END`;
  });
  return { sql, type: element };
}

function elementOf({ type }: Value, name: string): DataType {
  return type.kind === "array"
    ? type.element
    : invalid(`${name} takes an array, not ${showType(type)}. Check the argument.`);
}

const extreme = (duckdbName: string): SparkFunction =>
  scalar(1, 1, ({ name }, array) => ({ sql: `${duckdbName}(${array.sql})`, type: elementOf(array, name) }));

const sorting = (nulls: string): SparkFunction =>
  scalar(1, 1, ({ name }, array) => ({
    sql: `list_sort(${array.sql}, 'ASC', 'NULLS ${nulls}')`,
    type: { kind: "array", element: elementOf(array, name) },
  }));

function alternate(args: readonly Value[], name: string): [Value[], Value[]] {
  if (args.length % 2 === 1) invalid(`${name} takes pairs of arguments. Add the missing value.`);
  return [args.filter((_, index) => index % 2 === 0), args.filter((_, index) => index % 2 === 1)];
}

export const COLLECTIONS: FunctionTable = {
  array: scalar(1, Infinity, (_, ...args) => {
    const { sql, type: element } = unify(args);
    return typed(`[${sql.join(", ")}]`, { kind: "array", element });
  }),
  map: scalar(2, Infinity, ({ name }, ...args) => {
    const [keys, values] = alternate(args, name).map(unify) as [ReturnType<typeof unify>, ReturnType<typeof unify>];
    return typed(`map([${keys.sql.join(", ")}], [${values.sql.join(", ")}])`, {
      kind: "map",
      key: keys.type,
      value: values.type,
    });
  }),
  named_struct: scalar(2, Infinity, ({ name }, ...args) => {
    const [names, values] = alternate(args, name);
    const fields = names.map((field, index) => ({
      ...(values[index] ?? NULL),
      name: constantText(field, "a field's name"),
    }));
    return {
      sql: `struct_pack(${fields.map((field) => `${duckdbQuoting.name(field.name)} := ${field.sql}`).join(", ")})`,
      type: { kind: "struct", fields: fields.map((field) => ({ name: field.name, type: field.type })) },
    };
  }),
  "size cardinality array_size": scalar(1, 1, ({ name }, value) => {
    if (value.type.kind !== "map") elementOf(value, name);
    return { sql: asInt(`${value.type.kind === "map" ? "cardinality" : "len"}(${value.sql})`), type: INT };
  }),
  element_at: scalar(2, 2, (_, collection, index) => elementAt(collection, index, { base: 1, strict: true })),
  try_element_at: scalar(2, 2, (_, collection, index) => elementAt(collection, index, { base: 1, strict: false })),
  get: scalar(2, 2, (_, array, index) => elementAt(array, index, { base: 0, strict: false })),
  array_contains: scalar(2, 2, ({ name }, array, item) => {
    const element = commonType([elementOf(array, name), item.type]);
    const needle = cast(item, element).sql;
    // As with IN, not finding it among NULLs is unknown.
    const found = (list: string): string =>
      `(list_contains(${list}, ${needle}) OR if(list_count(${list}) < len(${list}), NULL, false))`;
    return { sql: shared(cast(array, { kind: "array", element }).sql, found), type: BOOLEAN };
  }),
  array_join: scalar(2, 3, ({ name }, array, separator, forNull?: Value) => {
    if (elementOf(array, name).kind !== "string") unsupported("array_join of an array that does not hold strings");
    const text = (value: Value | undefined): string =>
      duckdbQuoting.string(constantText(value, "an argument of array_join"));
    const items = forNull
      ? `list_transform(${array.sql}, lambda item: coalesce(item, ${text(forNull)}))`
      : `list_filter(${array.sql}, lambda item: item IS NOT NULL)`;
    return { sql: `array_to_string(${items}, ${text(separator)})`, type: STRING };
  }),
  array_max: extreme("list_max"),
  array_min: extreme("list_min"),
  array_sort: sorting("LAST"),
  sort_array: sorting("FIRST"),
};

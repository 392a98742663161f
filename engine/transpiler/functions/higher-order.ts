import { BOOLEAN, INT, sameType, showType, type DataType } from "../../sql/data-type";
import { cast } from "../casts";
import { coerce } from "../coercion";
import { bound, filtered, mapped, present } from "../lambdas";
import { invalid, typed, unsupported, type Lambda, type Value } from "../value";
import { arrayOf, elementOf } from "./arrays";
import { mapOf, mapTypeOf } from "./maps";
import { asInt, scalar, type FunctionTable, type SparkFunction } from "./signature";

function lambdaOf(value: Value | undefined, name: string, ...counts: number[]): Lambda {
  if (value?.lambda && counts.includes(value.lambda.parameters)) return value.lambda;
  return invalid(`${name} takes a lambda with ${counts.join(" or ")} parameters, such as x -> x + 1. Write one.`);
}

/** The first `lambdasFrom` arguments are values. */
const withLambda = (lambdasFrom: number, most: number, build: SparkFunction["build"]): SparkFunction => ({
  ...scalar(lambdasFrom + 1, most, build),
  lambdasFrom,
});

const typeOf = (lambda: Lambda, ...types: DataType[]): DataType =>
  lambda.apply(types.map((type) => ({ sql: "probe", type }))).type;

/** Applies the lambda to an array element and its position. */
function onElements(array: Value, each: Value, name: string, ...counts: number[]): (item: string, at: string) => Value {
  const [lambda, type] = [lambdaOf(each, name, ...counts), elementOf(array, name)];
  return (sql, at) =>
    lambda.apply([
      { sql, type },
      { sql: asInt(`${at} - 1`), type: INT },
    ]);
}

function onEntries(map: Value, each: Value, name: string): (entry: string) => Value {
  const [lambda, { key, value }] = [lambdaOf(each, name, 2), mapTypeOf(map, name)];
  return (entry) =>
    lambda.apply(
      Object.entries({ key, value }).map(([field, type]) => ({ sql: `struct_extract(${entry}, '${field}')`, type })),
    );
}

/** The result is `decisive` if any element gives that value. Otherwise it is NULL if any element gives NULL. */
const quantifier = (decisive: boolean): SparkFunction =>
  withLambda(1, 2, ({ name }, array, test) => {
    const each = onElements(array, test, name, 1);
    const results = mapped(array.sql, (item, at) => coerce(each(item, at), BOOLEAN, name).sql);
    const combine = (list: string): string =>
      `CASE WHEN list_contains(${list}, ${decisive}) THEN ${decisive} WHEN list_count(${list}) = len(${list}) THEN ${!decisive} END`;
    return { sql: bound([results], combine), type: BOOLEAN };
  });

export const HIGHER_ORDER: FunctionTable = {
  transform: withLambda(1, 2, ({ name }, array, lambda) => {
    const each = onElements(array, lambda, name, 1, 2);
    return typed(
      mapped(array.sql, (item, at) => each(item, at).sql),
      arrayOf(each("item", "at").type),
    );
  }),
  filter: withLambda(1, 2, ({ name }, array, lambda) => {
    const each = onElements(array, lambda, name, 1, 2);
    return { sql: filtered(array.sql, (item, at) => coerce(each(item, at), BOOLEAN, name).sql), type: array.type };
  }),
  exists: quantifier(true),
  forall: quantifier(false),
  zip_with: withLambda(2, 3, ({ name }, left, right, each) => {
    const [lambda, a, b] = [lambdaOf(each, name, 2), elementOf(left, name), elementOf(right, name)];
    const sql = present([left.sql, right.sql], (x, y) =>
      mapped(
        `generate_series(1, greatest(len(${x}), len(${y})))`,
        (at) =>
          lambda.apply([
            { sql: `${x}[${at}]`, type: a },
            { sql: `${y}[${at}]`, type: b },
          ]).sql,
      ),
    );
    return typed(sql, arrayOf(typeOf(lambda, a, b)));
  }),
  "aggregate reduce": withLambda(2, 4, ({ name }, array, start, merge, finish?: Value) => {
    const [lambda, element, { type }] = [lambdaOf(merge, name, 2), elementOf(array, name), start];
    if (!sameType(typeOf(lambda, type, element), type))
      unsupported(`${name} whose lambda does not return ${showType(type)}`);
    // DuckDB's list_reduce needs the accumulator to have the elements' type, so each element is wrapped in a struct
    // that also has a field for the accumulator.
    const cell = (value: string, item: string): string =>
      `struct_pack(so_far := ${typed(value, type).sql}, item := ${typed(item, element).sql})`;
    const sql = present([array.sql, `[${start.sql}]`], (list, first) => {
      const [before, next] = ["before", "next"].map((role) => `${/v_\w+/.exec(list)?.[0] ?? ""}_${role}`) as [
        string,
        string,
      ];
      const step = lambda.apply([
        { sql: `struct_extract(${before}, 'so_far')`, type },
        { sql: `struct_extract(${next}, 'item')`, type: element },
      ]);
      const cells = `[${cell(`${first}[1]`, "NULL")}] || ${mapped(list, (item) => cell("NULL", item))}`;
      const folded = `struct_extract(list_reduce(${cells}, lambda ${before}, ${next}: ${cell(step.sql, "NULL")}), 'so_far')`;
      return finish
        ? bound([folded], (result) => lambdaOf(finish, name, 1).apply([{ sql: result, type }]).sql)
        : folded;
    });
    return typed(sql, finish ? typeOf(lambdaOf(finish, name, 1), type) : type);
  }),

  map_filter: withLambda(1, 2, ({ name }, map, lambda) => {
    const each = onEntries(map, lambda, name);
    const kept = filtered(`map_entries(${map.sql})`, (entry) => coerce(each(entry), BOOLEAN, name).sql);
    return typed(`map_from_entries(${kept})`, map.type);
  }),
  "transform_keys transform_values": withLambda(1, 2, ({ name }, map, lambda) => {
    const [each, { key, value }] = [onEntries(map, lambda, name), mapTypeOf(map, name)];
    const { type } = each("entry");
    const sql = present([map.sql], (whole) => {
      const changed = mapped(`map_entries(${whole})`, (entry) => cast(each(entry), type).sql);
      return name === "transform_keys"
        ? `map(${changed}, map_values(${whole}))`
        : `map(map_keys(${whole}), ${changed})`;
    });
    return typed(sql, name === "transform_keys" ? mapOf(type, value) : mapOf(key, type));
  }),
};

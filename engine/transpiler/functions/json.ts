import { INT, STRING, isAtomic, parseType, showType, type DataType } from "../../sql/data-type";
import { duckdbQuoting } from "../../sql/quote";
import { is, tokenize } from "../../sql/tokens";
import { exactly } from "../coercion";
import { readJson, writeJson } from "../json-text";
import { bound, filtered, present } from "../lambdas";
import { constantText, invalid, refusal, typed, unsupported } from "../value";
import { limited, scalar, type FunctionTable, type SparkFunction } from "./signature";

/** A type, or the fields of a struct as CREATE TABLE lists them. */
function readSchema(text: string): DataType {
  const [, second] = tokenize(text);
  try {
    return parseType(is(second, "<") ? text : `STRUCT<${text}>`);
  } catch {
    return unsupported("this schema in from_json");
  }
}

/** A function that applies to one kind of JSON document (array or object), and gives NULL for any other. */
const inspector = (kind: string, opening: string, type: DataType, toSql: (json: string) => string): SparkFunction =>
  scalar(1, 1, ({ name }, json) => {
    const answer = (s: string): string => `CASE WHEN NOT regexp_matches(${s}, '^\\s*\\${opening}') THEN NULL
      WHEN NOT spark_json_valid(${s}) THEN ${refusal(`${name} on malformed JSON`)} WHEN json_type(${s}) = '${kind}' THEN ${toSql(s)} END`;
    return typed(present([exactly(json, STRING, name).sql], answer), type);
  });

export const JSON_FUNCTIONS: FunctionTable = {
  get_json_object: limited(
    "a path of `.name` and `[index]` steps",
    scalar(2, 2, ({ name }, json, path) => {
      const steps = constantText(path, "a JSON path");
      if (!/^\$(\.\w+|\[\d+\])+$/.test(steps)) unsupported("a JSON path of anything but .name and [index] steps");
      // If a key is repeated, Spark uses the first occurrence that has a value.
      const repeats = (text: string): string[] =>
        [...steps.matchAll(/\.\w+/g)].map(({ 0: step, index }) => {
          const keys = `json_keys(${text}, ${duckdbQuoting.string(steps.slice(0, index))})`;
          return `len(${filtered(keys, (key) => `${key} = '${step.slice(1)}'`)}) > 1`;
        });
      const read = (text: string): string => `coalesce(spark_json_text(${text}, ${duckdbQuoting.string(steps)}),
        CASE WHEN NOT json_valid(${text}) THEN NULL WHEN ${repeats(text).join(" OR ") || "false"}
        THEN ${refusal("get_json_object on a key that is repeated")} END)`;
      return { sql: bound([exactly(json, STRING, name).sql], read), type: STRING };
    }),
  ),
  json_array_length: inspector("ARRAY", "[", INT, (json) => `json_array_length(${json})`),
  json_object_keys: inspector("OBJECT", "{", { kind: "array", element: STRING }, (json) => `json_keys(${json})`),
  to_json: limited(
    "no options",
    scalar(1, 1, ({ name }, value) =>
      isAtomic(value.type)
        ? invalid(`${name} takes a struct, an array or a map. Wrap the value.`)
        : typed(writeJson(value), STRING),
    ),
  ),
  from_json: limited(
    "no options, and documents that fit the schema",
    scalar(2, 2, ({ name }, json, schema) => {
      const type = readSchema(constantText(schema, "a schema"));
      const checked = (s: string): string => {
        // DuckDB reads a number with a fraction as a DOUBLE, and gives minus zero as zero.
        const inexact = showType(type).includes("DECIMAL") ? String.raw`[\d.]{17}|-0\b[^.]` : String.raw`-0\b[^.]`;
        return `CASE WHEN NOT spark_json_valid(${s}) OR json_type(${s}) = 'NULL' THEN ${refusal("from_json on malformed JSON")}
          WHEN regexp_matches(spark_json_bare(${s}), '${inexact}') THEN ${refusal("from_json on a very long number")}
          ELSE CAST(${s} AS JSON) END`;
      };
      return { sql: readJson(present([exactly(json, STRING, name).sql], checked), type), type };
    }),
  ),
};

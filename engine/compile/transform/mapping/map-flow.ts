import { findNamed, hasName, sameName } from "../../../base/names";
import { SCRATCH_PREFIX } from "../../../formats/engine-columns";
import { FAULTS } from "../../../formats/quarantine";
import type { Field, Flow, Scalar, UnifiedTable } from "../../../model/unified-table";
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  STRING,
  TIMESTAMP,
  VOID,
  isAtomic,
  type Column,
  type DataType,
} from "../../../sql/data-type";
import { plainSparkName, sparkQuoting } from "../../../sql/quote";
import { converted, textOf, type Value } from "./conversions";
import { TRANSFORMS } from "./transforms";

/** A flow's column expressions, in Spark SQL. Both runtimes take them from here. */

export const IS_DELETE = `${SCRATCH_PREFIX}is_delete`;
/** Why the row is kept out, or NULL. */
export const FAULT = `${SCRATCH_PREFIX}fault`;
/** Names the values that became NULL, or is NULL. */
export const UNCONVERTED = `${SCRATCH_PREFIX}unconverted`;

/** The types that are known only at run time. */
export interface Typing {
  /** The type of each field's source column, by the field's name. */
  readonly raw: ReadonlyMap<string, DataType>;
  /** The sequence columns that are not in the schema. */
  readonly undeclared: readonly Column[];
}

export interface MappedFlow {
  /** A select list over the source, as `src`. */
  readonly fields: readonly string[];
  /** A select list over those fields: the delete flag, the fault and the failed conversions. */
  readonly checks: readonly string[];
  /** Over those fields: the `watermark_column` as a TIMESTAMP. */
  readonly eventTime?: string;
}

const { name: quoted, string: text } = sparkQuoting;

export function mapFlow(table: UnifiedTable, flow: Flow, typing?: Typing): MappedFlow {
  const typed = [...table.columns, ...(typing?.undeclared ?? [])];
  const fields = flow.fields.map((field, index) => ({
    field,
    flag: `${SCRATCH_PREFIX}given_${index}`,
    ...valueOf(table, field, typing?.raw.get(field.name), findNamed(typed, field.name)?.type),
  }));
  const fallible = fields.filter(({ isGiven }) => isGiven !== undefined);
  const failures = fallible.map(
    ({ field, flag }) => `CASE WHEN ${flag} AND ${quoted(field.name)} IS NULL THEN ${text(describe(field))} END`,
  );
  // A flag that this source lacks is a NULL of no type, which Spark takes in `if` but not after WHEN.
  const isDelete = table.deleteCondition ? `if((${table.deleteCondition}), true, false)` : "false";
  const timed = flow.layers && fields.find(({ field }) => sameName(field.name, flow.layers?.watermarkColumn ?? ""));
  return {
    fields: [
      ...fields.map(({ field, sql }) => `${sql} AS ${quoted(field.name)}`),
      ...fallible.map(({ isGiven, flag }) => `${isGiven} AS ${flag}`),
    ],
    checks: [
      `${isDelete} AS ${IS_DELETE}`,
      `${faultOf(table, isDelete)} AS ${FAULT}`,
      `${listed("not_converted", failures)} AS ${UNCONVERTED}`,
    ],
    eventTime: timed && converted({ sql: quoted(timed.field.name), type: timed.type }, TIMESTAMP),
  };
}

interface Mapped extends Value {
  /** If the conversion can fail: true where there was a value to convert. */
  readonly isGiven?: string;
}

/** The default, the transform and the cast, in that order. With no type `wanted`, the value keeps its own. */
export function valueOf(
  table: UnifiedTable,
  { from, expression, transform: name = "", fallback }: Field,
  rawType: DataType | undefined,
  wanted: DataType | undefined,
): Mapped {
  const transform = TRANSFORMS.get(name);
  const sql = expression === undefined ? from && columnSql(from.path) : `(${expression})`;
  const raw = sql === undefined ? undefined : { sql, type: rawType };
  const type = wanted ?? transform?.gives ?? (raw ? raw.type : literal(fallback).type);
  const convert = (value: Value): string => {
    const made = transform ? { sql: transform.sql(value, table.transforms[name] ?? {}), type: transform.gives } : value;
    return type ? converted(made, type) : made.sql;
  };
  if (!raw && fallback === undefined)
    return { sql: type && wanted ? converted(literal(fallback), type) : "NULL", type };

  const value = raw ?? literal(fallback);
  const canFail = convert(value) !== value.sql && [transform?.gives, type].some((to) => to && to.kind !== "string");
  // Text that is blank has no value to lose.
  const mayBeBlank = canFail && (!value.type || value.type.kind === "string") && (!type || isAtomic(type));
  const isPresent = mayBeBlank ? `coalesce(${textOf(value)} <> '', false)` : `${value.sql} IS NOT NULL`;
  if (!raw || fallback === undefined) return { sql: convert(value), type, isGiven: canFail ? isPresent : undefined };
  return {
    sql: `CASE WHEN ${isPresent} THEN ${convert(raw)} ELSE ${convert(literal(fallback))} END`,
    type,
    isGiven: type && type.kind !== "string" ? "true" : undefined,
  };
}

function columnSql(path: readonly string[]): string {
  return ["src", ...path.map(quoted)].join(".");
}

/** The text of a member of the JSON that a column holds. Unlike a struct's fields, its keys are case-sensitive. */
export function jsonValueSql(column: readonly string[], keys: readonly string[]): string {
  const steps = keys.map((key) => (/^\w+$/.test(key) ? `.${key}` : `['${key}']`));
  return `get_json_object(CAST(${columnSql(column)} AS STRING), ${text(`$${steps.join("")}`)})`;
}

function literal(value: Scalar | undefined): Required<Value> {
  if (value === undefined) return { sql: "NULL", type: VOID };
  if (typeof value === "string") return { sql: text(value), type: STRING };
  if (typeof value === "boolean") return { sql: String(value), type: BOOLEAN };
  return Number.isInteger(value) ? { sql: `${value}L`, type: BIGINT } : { sql: `${value}D`, type: DOUBLE };
}

function describe({ name, from, expression }: Field): string {
  const origin = from?.path.map(plainSparkName).join(".") ?? (expression ? "its expression" : "its default");
  return sameName(origin, name) ? name : `${name} (from ${origin})`;
}

/** Required columns are not checked in a delete, which stores no values. */
function faultOf({ keys, sequence: [dating], columns }: UnifiedTable, isDelete: string): string {
  const isNull = (name: string): string => `${quoted(name)} IS NULL`;
  const required = columns.filter(({ name, nullable }) => !nullable && !hasName([...keys, dating], name));
  const missing = required.map(({ name }) => `CASE WHEN ${isNull(name)} THEN ${text(name)} END`);
  return [
    `CASE WHEN ${keys.map(isNull).join(" OR ")} THEN '${FAULTS.key}'`,
    `WHEN ${isNull(dating)} THEN '${FAULTS.sequence}'`,
    ...(missing.length > 0 ? [`WHEN NOT ${isDelete} THEN ${listed("missing_value", missing)}`] : []),
    "END",
  ].join(" ");
}

function listed(heading: string, items: readonly string[]): string {
  return items.length === 0
    ? "CAST(NULL AS STRING)"
    : `'${heading}: ' || nullif(concat_ws(', ', ${items.join(", ")}), '')`;
}

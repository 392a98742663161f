import type { DataType } from "../../../../project/sql/data-type";
import { coerce } from "../coercion";
import type { Value } from "../value";

export interface Call {
  readonly name: string;
  readonly windowed: boolean;
  readonly ignoreNulls: boolean;
  /** Calls a DuckDB aggregate or window function with the user's DISTINCT, FILTER and OVER, and any further filters. */
  aggregate(name: string, operands: string, ...filters: string[]): string;
}

export interface SparkFunction {
  readonly role: "scalar" | "aggregate" | "window";
  /** The least and the most arguments that are supported. */
  readonly arity: readonly [number, number];
  /** With this many arguments, the first is a bare word such as DAY. It arrives as a string literal. */
  readonly unitFirstAt?: number;
  readonly mayIgnoreNulls?: boolean;
  build(call: Call, ...args: Value[]): Value;
}

/** By Spark's name. Synonyms share a key, parted by spaces. */
export type FunctionTable = Readonly<Record<string, SparkFunction>>;

export function scalar(least: number, most: number, build: SparkFunction["build"]): SparkFunction {
  return { role: "scalar", arity: [least, most], build };
}

/** A function whose arguments are cast to fixed types. The last `optional` ones may be left out. */
export function fixed(
  parameters: readonly DataType[],
  type: DataType,
  spell: (...args: string[]) => string,
  optional: number = 0,
): SparkFunction {
  return scalar(parameters.length - optional, parameters.length, ({ name }, ...args) => ({
    sql: spell(...args.map((value, index) => coerce(value, parameters[index] ?? value.type, name).sql)),
    type,
  }));
}

export const asInt = (sql: string): string => `CAST(${sql} AS INTEGER)`;

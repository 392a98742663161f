import { STRING, isFloating, isInteger, showType, type DataType } from "../../sql/data-type";
import { floatCell, integerCell } from "../number-cells";
import type { Cell } from "../warehouse";
import type { ColumnDescription } from "./transport";
import { readTypeName } from "./type-names";

/**
 * Drivers round timestamps, long integers and decimals. So the server converts each value to text, and sends each row
 * as JSON.
 */

type Json = null | string | Json[] | { [key: string]: Json | undefined };

function rowType(columns: readonly ColumnDescription[]): DataType & { kind: "struct" } {
  const fields = columns.map(({ name, typeName }) => ({ name, type: readTypeName(typeName, () => STRING) }));
  return { kind: "struct", fields };
}

/** An expression that encodes one row as JSON. `names` are the SQL names of its columns. */
export function exactRow(names: readonly string[], columns: readonly ColumnDescription[]): string {
  // Use named_struct: after struct(...), Spark would read a >> in the query as the end of a type.
  return `to_json(CAST(named_struct(${names.map((name, index) => `'f${index}', ${name}`).join(", ")}) AS ${showType(asText(rowType(columns)))}))`;
}

export function readRow(columns: readonly ColumnDescription[]): (json: string) => Cell[] {
  const { fields } = rowType(columns);
  return (json) => {
    const row = JSON.parse(json) as Record<string, Json>;
    return fields.map(({ type }, index) => toCell(row[`f${index}`], type));
  };
}

// Binary is not cast, because to_json already encodes it as base64.
function asText(type: DataType): DataType {
  switch (type.kind) {
    case "array":
      return { kind: "array", element: asText(type.element) };
    case "map":
      return { kind: "map", key: STRING, value: asText(type.value) };
    case "struct":
      return { kind: "struct", fields: type.fields.map((field, at) => ({ name: `f${at}`, type: asText(field.type) })) };
    default:
      return type.kind === "binary" ? type : STRING;
  }
}

function toCell(value: Json | undefined, type: DataType): Cell {
  if (value === null || value === undefined) return null;
  if (typeof value === "string") {
    if (isInteger(type)) return integerCell(BigInt(value));
    if (isFloating(type)) return floatCell(Number(value), type.kind === "float");
    return type.kind === "boolean" ? value === "true" : value;
  }
  if (Array.isArray(value)) return value.map((item) => toCell(item, type.kind === "array" ? type.element : STRING));
  return Object.fromEntries(
    type.kind === "struct"
      ? type.fields.map((field, index) => [field.name, toCell(value[`f${index}`], field.type)])
      : Object.entries(value).map(([key, item]) => [key, toCell(item, type.kind === "map" ? type.value : STRING)]),
  );
}

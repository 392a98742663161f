import type { DataType, SimpleKind } from "../sql/data-type";
import { duckdbQuoting } from "../sql/quote";

/** Both of Spark's timestamp types are DuckDB's plain TIMESTAMP, read as UTC. */
const NAMES: Partial<Record<SimpleKind, string>> = {
  int: "INTEGER",
  string: "VARCHAR",
  binary: "BLOB",
  timestamp_ntz: "TIMESTAMP",
  void: "INTEGER",
};

export function duckdbType(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "array":
      return `${duckdbType(type.element)}[]`;
    case "map":
      return `MAP(${duckdbType(type.key)}, ${duckdbType(type.value)})`;
    case "struct":
      return `STRUCT(${type.fields.map((field) => `${duckdbQuoting.name(field.name)} ${duckdbType(field.type)}`).join(", ")})`;
    default:
      return NAMES[type.kind] ?? type.kind.toUpperCase();
  }
}

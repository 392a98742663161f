import {
  MAX_PRECISION,
  decimal,
  isInteger,
  sameType,
  type DataType,
  type DecimalType,
  type IntegerKind,
} from "./data-type";

const DIGITS: Record<IntegerKind, number> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

/** The decimal type that Spark uses for an integer or decimal type. */
export function asDecimal(type: DataType): DecimalType | undefined {
  if (type.kind === "decimal") return type;
  return isInteger(type) ? decimal(DIGITS[type.kind], 0) : undefined;
}

/** Whether Delta can change a column from one type to the other in place. Such a change loses nothing. */
export function widensTo(from: DataType, to: DataType): boolean {
  if (sameType(from, to) || from.kind === "void") return true;
  if (isInteger(from) && isInteger(to)) return DIGITS[from.kind] < DIGITS[to.kind];
  if (to.kind === "double") return from.kind === "float" || (isInteger(from) && from.kind !== "bigint");
  const exact = storedDecimal(from);
  return (
    exact !== undefined &&
    to.kind === "decimal" &&
    to.scale >= exact.scale &&
    to.precision - to.scale >= exact.precision - exact.scale
  );
}

/** The narrowest type that both widen to, if there is one. */
export function widerOf(a: DataType, b: DataType): DataType | undefined {
  if (widensTo(b, a)) return a;
  if (widensTo(a, b)) return b;
  const [left, right] = [storedDecimal(a), storedDecimal(b)];
  if (!left || !right) return undefined;
  const scale = Math.max(left.scale, right.scale);
  const precision = Math.max(left.precision - left.scale, right.precision - right.scale) + scale;
  return precision <= MAX_PRECISION ? decimal(precision, scale) : undefined;
}

// Parquet stores TINYINT and SMALLINT in 32 bits, so Delta requires as many digits for them as for an INT.
function storedDecimal(type: DataType): DecimalType | undefined {
  return asDecimal(isInteger(type) && type.kind !== "bigint" ? { kind: "int" } : type);
}

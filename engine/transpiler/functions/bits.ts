import { BIGINT, INT, STRING, isInteger, showType, type DataType } from "../../sql/data-type";
import { coerce } from "../coercion";
import { present } from "../lambdas";
import { raise } from "../raise";
import { invalid, typed, type Value } from "../value";
import { fixed, scalar, type FunctionTable, type SparkFunction } from "./signature";

const WIDTHS: Partial<Record<DataType["kind"], number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };
const power = (exponent: number): string => `CAST('${2n ** BigInt(exponent)}' AS HUGEINT)`;

export function integral(value: Value, name: string): Value {
  return isInteger(value.type) ? value : invalid(`${name} takes an integer, not ${showType(value.type)}. Cast it.`);
}

/** As in Java, the shift count is taken modulo the type's width, and bits shifted out are lost. */
const shift = (move: (signed: string, unsigned: string, count: string) => string): SparkFunction =>
  scalar(2, 2, ({ name }, value, count) => {
    const type = integral(value, name).type.kind === "bigint" ? BIGINT : INT;
    const width = WIDTHS[type.kind] ?? 0;
    const [all, half] = [power(width), power(width - 1)];
    const operands = [
      `CAST(${value.sql} AS HUGEINT)`,
      `CAST(${coerce(count, INT, name).sql} & ${width - 1} AS HUGEINT)`,
    ];
    const sql = present(operands, (x, n) => {
      const moved = move(x, `((${x} + ${all}) % ${all})`, n);
      return `(${moved} % ${all} + ${all} + ${half}) % ${all} - ${half}`;
    });
    return typed(sql, type);
  });

const twoTo = (count: string): string => `(${power(0)} << ${count})`;

export const BITS: FunctionTable = {
  shiftleft: shift((x, _, n) => `(${x} * ${twoTo(n)})`),
  shiftright: shift((x, _, n) => `(CAST(${x} AS BIGINT) >> CAST(${n} AS BIGINT))`),
  shiftrightunsigned: shift((_, x, n) => `(${x} // ${twoTo(n)})`),
  "bit_get getbit": scalar(2, 2, ({ name }, value, position) => {
    const width = WIDTHS[integral(value, name).type.kind] ?? 0;
    const outside = raise(`The position given to ${name} is outside the number. Use 0 to ${width - 1}.`);
    const sql = present(
      [`CAST(${value.sql} AS BIGINT)`, coerce(position, INT, name).sql],
      (x, n) => `if(${n} BETWEEN 0 AND ${width - 1}, (${x} >> ${n}) & 1, ${outside})`,
    );
    return typed(sql, { kind: "tinyint" });
  }),
  bit_count: scalar(1, 1, ({ name }, value) => typed(`bit_count(CAST(${integral(value, name).sql} AS BIGINT))`, INT)),
  bin: fixed([BIGINT], STRING, (x) => `bin(${x})`),
};

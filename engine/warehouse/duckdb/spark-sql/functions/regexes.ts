import { BOOLEAN, STRING } from "../../../../project/sql/data-type";
import { duckdbQuoting } from "../../../../project/sql/quote";
import { coerce } from "../coercion";
import { regex, type Regex } from "../patterns";
import { constantInteger, constantText, invalid, unsupported, type Value } from "../value";
import { scalar, type FunctionTable, type SparkFunction } from "./signature";

/** A function of some text and a pattern, and perhaps one more argument. */
function searching(
  least: number,
  most: number,
  spell: (text: string, pattern: Regex, third?: Value) => Value,
): SparkFunction {
  return scalar(least, most, ({ name }, text, source, third?: Value) => {
    const pattern = regex(source);
    return spell(pattern.guard(coerce(text, STRING, name).sql), pattern, third);
  });
}

export const REGEXES: FunctionTable = {
  "rlike regexp regexp_like": searching(2, 2, (text, { sql }) => ({
    sql: `regexp_matches(${text}, ${sql})`,
    type: BOOLEAN,
  })),

  regexp_extract: searching(2, 3, (text, { sql, groups }, index) => {
    const group = index ? constantInteger(index, "a group number") : 1;
    return { sql: `regexp_extract(${text}, ${sql}, ${checkGroup(group, groups)})`, type: STRING };
  }),

  regexp_replace: searching(3, 3, (text, { sql, groups, repeatsEmpty }, replacement) => {
    if (repeatsEmpty && replacement?.constant !== "")
      unsupported("regexp_replace with a pattern that can match no characters");
    const rewrite = constantText(replacement, "a replacement").replace(/\\[^]?|\$\d*/g, (piece) => {
      if (piece.length !== 2) unsupported(`"${piece}" in a replacement`);
      if (piece.startsWith("$")) return `\\${checkGroup(Number(piece.slice(1)), groups)}`;
      return piece === "\\\\" ? piece : piece.slice(1);
    });
    return { sql: `regexp_replace(${text}, ${sql}, ${duckdbQuoting.string(rewrite)}, 'g')`, type: STRING };
  }),

  split: scalar(2, 2, ({ name }, text, source) => {
    const { sql, repeatsEmpty, guard } = regex(source);
    if (repeatsEmpty || /(?<![[\\])\^|\\[bA]/.test(source.constant ?? "")) {
      unsupported("split with a pattern that is anchored, or can match no characters");
    }
    return {
      sql: `string_split_regex(${guard(coerce(text, STRING, name).sql)}, ${sql})`,
      type: { kind: "array", element: STRING },
    };
  }),
};

function checkGroup(group: number, groups: number): number {
  return group >= 0 && group <= groups
    ? group
    : invalid(`The regular expression has no group ${group}. Use 0 to ${groups}.`);
}

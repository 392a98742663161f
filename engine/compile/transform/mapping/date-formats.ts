import { CurationError } from "../../../base/errors";
import { YEAR } from "./conversions";

/** Spark's date patterns, as a target's "formats" state them. */

const SHAPES: readonly (readonly [letters: RegExp, shape: (count: number) => string])[] = [
  [/^yyyy$/, () => YEAR],
  [/^(yy|MM|dd|HH|hh|mm|ss)$/, (count) => `\\d{${count}}`],
  [/^[MdHhms]$/, () => "\\d\\d?"],
  [/^(MMMM?|a)$/, () => "[A-Za-z]+"],
  [/^(S{1,9}|DDD)$/, (count) => `\\d{1,${count}}`],
  [/^(X{1,5}|x{1,5}|Z{1,5}|z|VV)$/, () => "\\S+"],
];

const EXAMPLE = 'Write it like "MM/dd/yyyy HH:mm:ss", with other letters in single quotes.';

/**
 * A regular expression for the text that may fit. Only such text is parsed, since a SQL warehouse can be set to fail on
 * text that an older parser would have read.
 */
export function shapeOfFormat(format: string): string {
  const pieces = format.match(/'(?:[^']|'')+'|''|([a-zA-Z])\1*|[^]/g) ?? [];
  const shapes = pieces.map((piece) => {
    if (/^'.*'$/s.test(piece)) return escaped(piece.slice(1, -1).replaceAll("''", "'") || "'");
    if (!/^[a-zA-Z'[\]{}#%]/.test(piece)) return escaped(piece);
    const shape = SHAPES.find(([letters]) => letters.test(piece))?.[1];
    if (!shape) throw new CurationError(`"${piece}" in "${format}" cannot be read from text. ${EXAMPLE}`);
    return shape(piece.length);
  });
  const has = (letter: string): boolean => pieces.some((piece) => piece.startsWith(letter));
  // "mm" for "MM" would put every date in January.
  if (!has("y") || has("M") === has("D")) {
    throw new CurationError(`"${format}" needs a year, yyyy, and a month, MM: mm is minutes. ${EXAMPLE}`);
  }
  if (has("h") !== has("a")) throw new CurationError(`"${format}" needs both hh and a, or HH alone. ${EXAMPLE}`);
  return shapes.join("");
}

function escaped(text: string): string {
  return text
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);
}

import { duckdbQuoting } from "../sql/quote";
import { shared } from "./lambdas";
import { constantText, invalid, refusal, unsupported, type Value } from "./value";

/** Translates LIKE patterns, and Java regular expressions into RE2 syntax. */

export function like(operator: "LIKE" | "ILIKE", text: Value, pattern: Value, escape: Value | undefined): string {
  const character = escape ? constantText(escape, "an ESCAPE") : "\\";
  const characters = [...(pattern.constant ?? "")];
  for (let index = characters.indexOf(character); index >= 0; index = characters.indexOf(character, index + 2)) {
    if (!["%", "_", character].includes(characters[index + 1] ?? "")) {
      invalid("In a LIKE pattern, the escape character must come before %, _ or itself. Double it.");
    }
  }
  if (character.length !== 1) invalid("An ESCAPE is one character. Shorten it.");
  if ([text, pattern].some(({ type }) => type.kind === "binary")) unsupported("LIKE on BINARY");
  const fold = (sql: string): string => (operator === "LIKE" ? sql : shared(sql, (s) => `spark_lower(${s})`));
  const stray = `regexp_matches(regexp_replace(${pattern.sql}, '\\\\[%_\\\\]', '', 'g'), '\\\\')`;
  if (pattern.constant === undefined && escape) unsupported("ESCAPE with a pattern that is not a literal");
  const checked =
    pattern.constant === undefined
      ? `if(${stray}, ${refusal("a stray backslash in a LIKE pattern")}, ${pattern.sql})`
      : pattern.sql;
  return `${fold(text.sql)} LIKE ${fold(checked)} ESCAPE ${duckdbQuoting.string(character)}`;
}

export interface Regex {
  /** RE2's pattern, as a literal. */
  readonly sql: string;
  readonly groups: number;
  /** Whether it can match the empty string right after another match, which Java allows and RE2 does not. */
  readonly repeatsEmpty: boolean;
  /** Wraps the text to search in a check that fails the statement where Java and RE2 would disagree. */
  readonly guard: (text: string) => string;
}

const LINE_ENDS = String.raw`\n\r\x{85}\x{2028}\x{2029}`;
const SPACES = String.raw` \t\n\x0B\f\r`;
const PIECE =
  /\\p\{(?:L[lu]?|Nd?|P)\}|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\[^]|\(\?(?:i\)|.)|\[\^?\]?|\{\d+(?:,\d*)?\}\+?|[*+?]\+|&&|[^]/gu;

export function regex(value: Value | undefined): Regex {
  const java = constantText(value, "a regular expression");
  const pieces = java.match(PIECE) ?? [];
  const outside: string[] = [];
  let inClass = false;
  const translated = pieces.map((piece, index) => {
    const re2 = inClass ? classPiece(piece, pieces[index - 1] ?? "") : plainPiece(piece);
    if (!inClass) outside.push(piece);
    inClass = inClass ? piece !== "]" : piece.startsWith("[");
    return re2 ?? unsupported(`"${piece}" in a regular expression`);
  });

  // Java repeats such a group one extra time, and captures an empty string.
  if (/([*?|(]\)|\(\|[^)]*\))[*+{]/.test(outside.join("").replace(/\\[^]/g, "x"))) {
    unsupported("a repeated group that can match no characters");
  }
  // Java's $ also matches before a last line break; its \b and (?i) treat other scripts differently.
  const hazards = [
    ...(outside.includes("$") ? [`[${LINE_ENDS}]$`] : []),
    ...(outside.includes("(?i)") ? [String.raw`[\x{17F}\x{212A}]`] : []),
    ...(outside.includes("\\b") ? [String.raw`[^\x00-\x7F]`] : []),
  ];
  if (outside.includes("(?i)") && /[^\0-\x7f]|\\[pux]/.test(java))
    unsupported("(?i) in a regular expression that is not ASCII");
  const refused = refusal("$ on text that ends in a line break, or \\b or (?i) on text that is not ASCII");
  return {
    sql: duckdbQuoting.string(translated.join("")),
    groups: outside.filter((piece) => piece === "(").length,
    repeatsEmpty: mayMatchNothing(java) && !(java.startsWith("^") && !outside.includes("|")),
    guard: (text) =>
      hazards.length === 0
        ? text
        : shared(text, (s) => `CASE WHEN regexp_matches(${s}, '${hazards.join("|")}') THEN ${refused} ELSE ${s} END`),
  };
}

function plainPiece(piece: string): string | undefined {
  if (piece === ".") return `[^${LINE_ENDS}]`;
  if (piece === "\\s" || piece === "\\S") return `[${piece === "\\S" ? "^" : ""}${SPACES}]`;
  if (["(?:", "(?i)", "\\b", "\\A", "\\z"].includes(piece)) return piece;
  // Look-around, named groups, flags, possessive quantifiers, and a brace that starts no count.
  if (/^\(\?|^[*+?{].*\+$|^\{$|^\[\^?\]$/.test(piece)) return undefined;
  return escapeOrLiteral(piece);
}

function classPiece(piece: string, before: string): string | undefined {
  // After a class such as \s, Java treats a hyphen as a literal.
  if (piece === "-" && /^\\[sdDwWp]/.test(before)) return "\\-";
  if (piece === "\\s") return SPACES;
  return piece === "&&" || piece.startsWith("[") ? undefined : escapeOrLiteral(piece);
}

function escapeOrLiteral(piece: string): string | undefined {
  if (/^\\u..../.test(piece)) return `\\x{${piece.slice(2)}}`;
  return !piece.startsWith("\\") || /^\\([dDwWtnrf]|x..|p\{.*|[ -/:-@[-`{-~])$/.test(piece) ? piece : undefined;
}

function mayMatchNothing(java: string): boolean {
  try {
    const outline = java.replace(/\[(?:\\[^]|[^\]\\])*\]|\\[^]|\(\?i\)/g, (piece) =>
      /^(\\[bAz]|\(.*)$/.test(piece) ? "(?:)" : "x",
    );
    return new RegExp(outline).test("");
  } catch {
    return true;
  }
}

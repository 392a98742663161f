import { SqlSyntaxError } from "../base/errors";
import { lineAt } from "../base/text-file";

/**
 * A piece of Spark SQL text. Tokens separate code from comments and strings without loading the parser. Placeholder
 * substitution and statement splitting need that on every engine.
 */
export interface Token {
  readonly kind: "word" | "quoted" | "string" | "number" | "placeholder" | "symbol";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export const PLACEHOLDER = /\{\{[^{}\n]*\}\}|\$\{[^{}\n]*\}/;

const RULES: readonly (readonly [Token["kind"] | "blank", RegExp])[] = [
  ["blank", /\s+|--[^\n]*(?:(?<=\\)\n[^\n]*)*/y],
  ["string", /[rR]'[^']*'|[rR]"[^"]*"|'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*"/y],
  ["quoted", /`[^`]*(?:``[^`]*)*`/y],
  ["number", /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?!\w)/iy],
  ["word", /[\p{L}\w]+/uy],
  ["placeholder", new RegExp(PLACEHOLDER, "y")],
  ["symbol", /::|[^'"`]/uy],
];

export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < sql.length;) {
    const [kind, end] = sql.startsWith("/*", start) ? (["blank", commentEnd(sql, start)] as const) : match(sql, start);
    if (kind !== "blank") tokens.push({ kind, text: sql.slice(start, end), start, end });
    start = end;
  }
  return tokens;
}

function match(sql: string, start: number): [Token["kind"] | "blank", number] {
  try {
    for (const [kind, rule] of RULES) {
      rule.lastIndex = start;
      if (rule.test(sql)) return [kind, rule.lastIndex];
    }
  } catch {
    // A regular expression overflows the stack on millions of repetitions.
    throw new SqlSyntaxError("A literal or a name is too long to read. Shorten it.", lineAt(sql, start));
  }
  throw new SqlSyntaxError(`A ${sql.charAt(start)} is never closed. Add the closing one.`, lineAt(sql, start));
}

// Spark's block comments nest.
function commentEnd(sql: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(sql));) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw new SqlSyntaxError("A /* comment is never closed. Add its */.", lineAt(sql, start));
}

/** Whether the token is one of these keywords or symbols, given in upper case. */
export function is(token: Token | undefined, ...texts: readonly string[]): boolean {
  return (token?.kind === "word" || token?.kind === "symbol") && texts.includes(token.text.toUpperCase());
}

/** The index of the first token outside all parentheses that `matches`, or -1. */
export function findOutermost(tokens: readonly Token[], matches: (token: Token, index: number) => boolean): number {
  let depth = 0;
  return tokens.findIndex((token, index) => {
    depth += Number(is(token, "(")) - Number(is(token, ")"));
    return depth === 0 && matches(token, index);
  });
}

/** The identifier in a bare or backquoted token. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === "quoted") return token.text.slice(1, -1).replaceAll("``", "`");
  return token?.kind === "word" ? token.text : undefined;
}

// LIKE needs to see the backslash before % and _.
const ESCAPES: Record<string, string> = {
  0: "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  "%": "\\%",
  _: "\\_",
};

/** The text of a string literal, by Spark's rules. */
export function stringOf({ text }: Token): string {
  if (/^r/i.test(text)) return text.slice(2, -1);
  const quote = text.charAt(0);
  return text
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|U000[\da-fA-F]{5}|[01][0-7]{2}|[^])|''|""/g, (all, code?: string) => {
      if (code === undefined) return all.startsWith(quote) ? quote : all;
      if (code.length === 1) return ESCAPES[code] ?? code;
      return String.fromCodePoint(code.length === 3 ? parseInt(code, 8) : parseInt(code.slice(1), 16));
    });
}

export interface Statement {
  /** From its first token to its last, so without a closing semicolon or comment. */
  readonly sql: string;
  readonly line: number;
}

export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = [];
  let [first, last]: (Token | undefined)[] = [];
  let [line, counted] = [1, 0];
  for (const token of [...tokenize(script), undefined]) {
    if (token && !is(token, ";")) {
      first ??= token;
      last = token;
    } else if (first && last) {
      line += lineAt(script.slice(counted), first.start - counted) - 1;
      counted = first.start;
      statements.push({ sql: script.slice(first.start, last.end), line });
      first = undefined;
    }
  }
  return statements;
}

/** Rewrites each token with `rewrite`, and the white space and comments around tokens with `between`. */
export function rewritten(
  sql: string,
  rewrite: (token: Token, index: number, tokens: readonly Token[]) => string,
  between: (blank: string) => string = String,
): string {
  const tokens = tokenize(sql);
  const pieces = tokens.map(
    (token, index) => between(sql.slice(tokens[index - 1]?.end ?? 0, token.start)) + rewrite(token, index, tokens),
  );
  return pieces.join("") + between(sql.slice(tokens.at(-1)?.end ?? 0));
}

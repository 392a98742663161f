/** Laying SQL out in lines. White space is only ever changed outside quotes, in either dialect. */

const WIDTH = 120;

const QUOTED_OR_COMMENT = /--[^\n]*|'[^']*'|"[^"]*"|`[^`]*`/g;

/** What opens a level of nesting, what closes one, and the spaces at which a line may break. */
const STRUCTURE = new RegExp(
  `${QUOTED_OR_COMMENT.source}|(?<opens>[([]|\\bCASE\\b)|(?<closes>[)\\]]|\\bEND\\b)|` +
    "(?<breaks>(?<=,) | (?=(?:\\|\\||WHEN|THEN|ELSE|AND|OR|FROM|WHERE|ON|OVER|ORDER|GROUP|UNION|LEFT|INNER|CROSS) ))",
  "g",
);

/** False if a quote may span lines, or if the two dialects would disagree about where one ends. */
function isSafeToLayOut(sql: string): boolean {
  if (/\\['"]|\/\*(?!\+)/.test(sql.replaceAll("\\\\", ""))) return false;
  return ![...sql.matchAll(QUOTED_OR_COMMENT)].some(([piece]) => piece.includes("\n"));
}

/** Sets a subquery on lines of its own, to go between parentheses. */
export function indent(sql: string): string {
  return isSafeToLayOut(sql) ? `\n  ${sql.replaceAll("\n", "\n  ")}\n` : `\n${sql}\n`;
}

export function selectList(items: readonly string[]): string {
  return `SELECT\n  ${items.join(",\n  ")}`;
}

/** A statement from its clauses. Empty ones are left out, and long lines are wrapped. */
export function clauses(...parts: readonly (string | undefined)[]): string {
  const sql = parts.filter(Boolean).join("\n");
  const lines = sql.split("\n");
  return lines.some((line) => line.length > WIDTH) && isSafeToLayOut(sql) ? lines.flatMap(wrap).join("\n") : sql;
}

/** Breaks a long line at its outermost commas and keywords, and then the same in each piece that is still long. */
function wrap(line: string): string[] {
  const offsets = line.length > WIDTH ? outermostBreaks(line) : [];
  if (offsets.length === 0) return [line];
  const margin = " ".repeat(line.search(/\S/) + 2);
  const pieces = [-1, ...offsets].map((from, index) => line.slice(from + 1, offsets[index]));
  const filled = pieces.slice(0, 1);
  for (const piece of pieces.slice(1)) {
    const joined = `${filled.at(-1)} ${piece}`;
    if (joined.length <= WIDTH) filled[filled.length - 1] = joined;
    else filled.push(margin + piece);
  }
  return filled.flatMap(wrap);
}

function outermostBreaks(line: string): number[] {
  const start = line.search(/\S/);
  let [depth, least] = [0, Infinity];
  let offsets: number[] = [];
  for (const { groups = {}, index } of line.matchAll(STRUCTURE)) {
    if (groups.opens) depth++;
    if (groups.closes) depth--;
    if (!groups.breaks || index < start || depth > least) continue;
    if (depth < least) [least, offsets] = [depth, []];
    offsets.push(index);
  }
  return offsets;
}

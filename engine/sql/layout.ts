/** Sets a subquery on lines of its own, to go between parentheses. One with a line break inside quotes is not indented. */
export function indent(sql: string): string {
  const pieces = sql.matchAll(/--[^\n]*|'[^']*'|"[^"]*"|`[^`]*`/g);
  const mayBreakInQuotes = /\\['"]|\/\*(?!\+)/.test(sql) || [...pieces].some(([piece]) => piece.includes("\n"));
  return mayBreakInQuotes ? `\n${sql}\n` : `\n  ${sql.replaceAll("\n", "\n  ")}\n`;
}

export function selectList(items: readonly string[]): string {
  return `SELECT\n  ${items.join(",\n  ")}`;
}

/** Named steps, then the query that reads them. */
export function withSteps(steps: Readonly<Record<string, string>>, query: string): string {
  const definitions = Object.entries(steps).map(([name, sql]) => `${name} AS (${indent(sql)})`);
  return `WITH ${definitions.join(",\n")}\n${query}`;
}

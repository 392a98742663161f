import { findNamed, hasName } from "../../base/names";
import type { Column } from "../../sql/data-type";

/** `Chain ID ` is `chain_id`, and so is `chainId`. Leading underscores stay, as in `_kafka_offset`. */
function snakeCase(header: string): string {
  const [, underscores = "", rest = ""] = /^(_*)([^]*)$/.exec(header.normalize("NFC").trim()) ?? [];
  const words = rest.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return words.length === 0 ? "" : underscores + words.join("_").toLowerCase();
}

/** The column name for a header: that of a matching existing column, or else the header in snake case. */
export function columnName(header: string, existing: readonly Column[]): string {
  const snake = snakeCase(header);
  const compact = (name: string): string => name.replace(/(?<=[^_])_/g, "").toLowerCase();
  const [alike, second] = existing.filter(
    ({ name }) => compact(name) === compact(snake) && !/\d_\d/.test(name + snake),
  );
  return (
    (findNamed(existing, header.trim()) ?? findNamed(existing, snake) ?? (second ? undefined : alike))?.name ?? snake
  );
}

export function columnNames(
  headers: readonly string[],
  existing: readonly Column[],
  warn: (message: string) => void,
): string[] {
  const names: string[] = [];
  for (const [index, header] of headers.entries()) {
    const wanted = columnName(header, existing) || `_c${index}`;
    let name = wanted;
    for (let copy = 2; hasName(names, name); copy++) name = `${wanted}_${copy}`;
    if (name !== wanted) warn(`Two columns are named ${wanted}. The later one is loaded as ${name}.`);
    names.push(name);
  }
  return names;
}

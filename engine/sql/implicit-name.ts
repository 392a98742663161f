import type { Node } from "./parser";
/** The name that Spark gives a select item without an alias, where that is a plain name. */
export function implicitName(item: Node): string | undefined {
  if ("column" in item) return item.column.name.name;
  if ("dot" in item) return item.dot.field.name;
  if ("paren" in item) return implicitName(item.paren.this);
  const cast = "cast" in item ? item.cast : "try_cast" in item ? item.try_cast : undefined;
  return cast && implicitName(cast.this);
}

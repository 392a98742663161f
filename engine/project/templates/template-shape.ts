import { findNamed, hasName } from "../../base/names";
import { BATCH_VIEWS } from "../../formats/engine-columns";
import { implicitName } from "../../sql/implicit-name";
import { unmasked, type Node } from "../../sql/parser";
import { findOutermost, is, tokenize } from "../../sql/tokens";

/** Analyses the outermost SELECT of a template. */

/** The alias of the batch, if each output row comes straight from one of its rows. */
export function batchAlias(root: Node): string | undefined {
  if (!("select" in root)) return undefined;
  const { from, joins, group_by: groupBy, with: ctes } = root.select;
  const ownViews = (ctes?.ctes ?? []).map(({ alias }) => ({ name: unmasked(alias) }));
  if (groupBy || BATCH_VIEWS.some((view) => findNamed(ownViews, view))) return undefined;
  const [only, second] = [...(from?.expressions ?? []), ...joins.map((join) => join.this)].flatMap((relation) =>
    "table" in relation && !relation.table.schema && hasName(BATCH_VIEWS, relation.table.name.name)
      ? unmasked(relation.table.alias ?? relation.table.name)
      : [],
  );
  return second === undefined ? only : undefined;
}

/** The offset just after the last item of the outermost select list. */
export function selectListEnd(sql: string): number {
  const tokens = tokenize(sql);
  const from = findOutermost(
    tokens,
    (token, index) => is(token, "FROM") && !is(tokens[index - 1], "DISTINCT", ".", "AS"),
  );
  return tokens[from - 1]?.end ?? sql.length;
}

/** The positions of output columns that have no name. Each SQL engine would generate a different one. */
export function unnamedColumns(root: Node): number[] {
  if ("union" in root) return unnamedColumns(root.union.left);
  if ("subquery" in root) return unnamedColumns(root.subquery.this);
  if (!("select" in root)) return [];
  return root.select.expressions.flatMap((item, index) =>
    "alias" in item || "star" in item || implicitName(item) !== undefined ? [] : index + 1,
  );
}

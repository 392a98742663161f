import { getNodeValue, parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser";
import { TOO_DEEP, tooDeepAt } from "../../base/limits";
import { lineAt } from "../../base/text-file";
import type { Diagnostics } from "../diagnostics";

const MAX_REPORTED_DUPLICATES = 20;

/** Reads a JSON object, allowing comments and trailing commas. */
export function readJsonObject(path: string, diagnostics: Diagnostics): Record<string, unknown> | undefined {
  const text = diagnostics.read(path);
  if (text === undefined) return undefined;
  const tooDeep = tooDeepAt(text);
  if (tooDeep !== undefined) return void diagnostics.error(`line ${lineAt(text, tooDeep)}`, TOO_DEEP);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (first) {
    const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
    diagnostics.error(`line ${lineAt(text, first.offset)}`, `Not valid JSON (${cause.toLowerCase()}). Fix the syntax.`);
    return undefined;
  }
  if (tree?.type !== "object") {
    diagnostics.error("", 'The file must hold one JSON object. For several tables, write {"tables": [...]}.');
    return undefined;
  }
  for (const key of repeatedKeys(tree).slice(0, MAX_REPORTED_DUPLICATES)) {
    diagnostics.error(`line ${lineAt(text, key.offset)}`, `"${String(key.value)}" is given twice. Keep one.`);
  }
  return { ...(getNodeValue(tree) as Record<string, unknown>) };
}

function repeatedKeys(node: Node): Node[] {
  const children = node.children ?? [];
  const keys = node.type === "object" ? children.flatMap((property) => property.children?.[0] ?? []) : [];
  const seen = new Set<unknown>();
  const repeated = keys.filter((key) => seen.size === seen.add(key.value).size);
  return [...repeated, ...children.flatMap(repeatedKeys)];
}

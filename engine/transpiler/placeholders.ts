import type { DataType } from "../sql/data-type";
import { INTERVAL_CALL, NUMBER_CALL, TYPE_PREFIX, type IntervalPart } from "../sql/masking";
import type { Node, NodeOf } from "../sql/parser";
import type { Scope } from "./scope";
import { constructName, unsupported } from "./value";

/** Looks up the original values behind the placeholders that `mask` put in the SQL for the parser. */

function placeholderNumber({ args: [number] }: NodeOf<"function">): number {
  return number && "literal" in number ? Number(number.literal.value) : -1;
}

export function numberText(node: Node, scope: Scope): string | undefined {
  if ("literal" in node) return node.literal.literal_type === "number" ? node.literal.value : undefined;
  const hasSuffix = "function" in node && node.function.name === NUMBER_CALL;
  return hasSuffix ? scope.translation.stash.strings[placeholderNumber(node.function)] : undefined;
}

export function intervalParts(node: Node, scope: Scope): IntervalPart[] | undefined {
  const isInterval = "function" in node && node.function.name === INTERVAL_CALL;
  return isInterval ? scope.translation.stash.intervals[placeholderNumber(node.function)] : undefined;
}

export function typeOf(placeholder: NodeOf<"cast">["to"], scope: Scope): DataType {
  const number = placeholder.data_type === "custom" ? Number(placeholder.name.slice(TYPE_PREFIX.length)) : -1;
  return scope.translation.stash.types[number] ?? unsupported(`the type ${constructName(placeholder.data_type)}`);
}

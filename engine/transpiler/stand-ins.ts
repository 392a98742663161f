import type { DataType } from "../sql/data-type";
import { INTERVAL_CALL, NUMBER_CALL, TYPE_PREFIX, type IntervalPart } from "../sql/masking";
import type { Node, NodeOf } from "../sql/parser";
import type { Scope } from "./scope";
import { constructName, unsupported } from "./value";

/** Reads back what was hidden from the parser. */

function standInNumber({ args: [number] }: NodeOf<"function">): number {
  return number && "literal" in number ? Number(number.literal.value) : -1;
}

export function numberText(node: Node, scope: Scope): string | undefined {
  if ("literal" in node) return node.literal.literal_type === "number" ? node.literal.value : undefined;
  const hasSuffix = "function" in node && node.function.name === NUMBER_CALL;
  return hasSuffix ? scope.translation.stash.strings[standInNumber(node.function)] : undefined;
}

export function intervalParts(node: Node, scope: Scope): IntervalPart[] | undefined {
  const isInterval = "function" in node && node.function.name === INTERVAL_CALL;
  return isInterval ? scope.translation.stash.intervals[standInNumber(node.function)] : undefined;
}

export function typeOf(standIn: NodeOf<"cast">["to"], scope: Scope): DataType {
  const number = standIn.data_type === "custom" ? Number(standIn.name.slice(TYPE_PREFIX.length)) : -1;
  return scope.translation.stash.types[number] ?? unsupported(`the type ${constructName(standIn.data_type)}`);
}

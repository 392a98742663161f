import { closest, distance } from "fastest-levenshtein";

/** Spark matches names without regard to case, and so do we. */
export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function hasName(names: readonly string[], name: string): boolean {
  return names.some((candidate) => sameName(candidate, name));
}

export function findNamed<T extends { readonly name: string }>(items: readonly T[], name: string): T | undefined {
  return items.find((item) => sameName(item.name, name));
}

export function uniqueNames(names: readonly string[]): string[] {
  return names.filter((name, index) => !hasName(names.slice(0, index), name));
}

export function repeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name.toLowerCase()).size);
}

/** A hint for a misspelt name: the nearest known name, or a list of the known names when none is close. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none to choose from.";
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(name.toLowerCase(), lowered);
  const isNear = distance(name.toLowerCase(), nearest) <= Math.max(2, name.length / 3);
  if (isNear) return `Did you mean "${known[lowered.indexOf(nearest)] ?? nearest}"?`;
  if (known.length <= 15) return `Use one of: ${known.join(", ")}.`;
  return `The nearest is "${known[lowered.indexOf(nearest)] ?? nearest}".`;
}

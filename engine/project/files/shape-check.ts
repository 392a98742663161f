import { z } from "zod";
import { suggest } from "../../base/names";
import type { Diagnostics } from "../diagnostics";

/** A strict object schema. Its error for an unknown key suggests the nearest known key. */
export function keys<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<z.core.util.Writeable<Shape>, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys.map((key) => `Unknown key. ${suggest(key, Object.keys(shape))}`).join("\n")
        : undefined,
  });
}

/** A case-insensitive enum schema. */
export function word<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word> {
  const normalise = (value: unknown): unknown =>
    words.find((known) => typeof value === "string" && known.toLowerCase() === value.trim().toLowerCase()) ?? value;
  return z.preprocess(normalise, z.enum(words));
}

/**
 * Validates an object whose keys are all optional. Invalid keys are reported and left out of the result, so that the
 * remaining keys can still go through the semantic checks.
 */
export function checkShape<Schema extends z.ZodObject>(
  schema: Schema,
  input: Record<string, unknown>,
  diagnostics: Diagnostics,
): { value: z.output<Schema>; rejected: Set<string> } {
  const rejected = new Set<string>();
  const result = schema.safeParse(input, { error: explain });
  if (result.success) return { value: result.data, rejected };
  for (const issue of result.error.issues) {
    const paths = issue.code === "unrecognized_keys" ? issue.keys.map((key) => [...issue.path, key]) : [issue.path];
    paths.forEach((path, index) => {
      rejected.add(String(path[0]));
      diagnostics.error(showPath(path), issue.message.split("\n")[index] ?? issue.message);
    });
  }
  const rest = Object.entries(input).filter(([key]) => !rejected.has(key));
  return { value: schema.parse(Object.fromEntries(rest)), rejected };
}

// Stack keys contain a colon, so zod would show them in brackets. A dummy first segment prevents that.
function showPath([first, ...rest]: readonly PropertyKey[]): string {
  return z.core.toDotPath(["_", ...rest]).replace("_", () => String(first));
}

const KINDS: Record<string, string> = {
  string: "text in quotes",
  number: "a number without quotes",
  int: "a whole number",
  boolean: "true or false, without quotes",
  array: "a list in [ ]",
  object: "an object in { }",
  record: "an object in { }",
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return issue.input === undefined ? "Missing. Add this key." : `Write ${KINDS[issue.expected] ?? issue.expected}.`;
    case "invalid_value":
      return `Not a known value. Use one of: ${issue.values.map((value) => JSON.stringify(value)).join(", ")}.`;
    case "invalid_key":
      return issue.issues[0]?.message;
    case "too_small":
      return issue.origin === "number" ? `Too small. Use at least ${issue.minimum}.` : "Empty. Give it a value.";
    default:
      return undefined;
  }
}

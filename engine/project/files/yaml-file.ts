import { messageOf } from "../../base/errors";
import { LIMITS, tooDeepAt } from "../../base/limits";
import type { Diagnostics } from "../diagnostics";

/** Returns undefined if the file cannot be read, and null if it is empty. */
export async function readYaml(path: string, diagnostics: Diagnostics): Promise<unknown> {
  const { parseDocument } = await import("yaml");
  const text = diagnostics.read(path);
  if (text === undefined) return undefined;
  const document = parseDocument(text, { merge: true });
  // The parser's own message quotes the line, which may hold a secret.
  for (const { code, linePos } of document.errors) {
    const cause = code.toLowerCase().replaceAll("_", " ");
    diagnostics.error(`line ${linePos?.[0].line ?? 1}`, `Not valid YAML (${cause}). Fix the syntax.`);
  }
  if (document.errors.length > 0) return undefined;
  const tooDeep = `Its values or aliases nest more than ${LIMITS.nesting} levels deep, or repeat too often. Write them out flat.`;
  try {
    const content: unknown = document.toJS();
    // A YAML alias can create a circular value, for which JSON.stringify throws.
    return tooDeepAt(JSON.stringify(content)) === undefined ? content : void diagnostics.error("", tooDeep);
  } catch (error) {
    const isUnknown = messageOf(error).startsWith("Unresolved alias");
    return void diagnostics.error(
      "",
      isUnknown ? "Not valid YAML (unknown alias). Put a value that starts with * in quotes." : tooDeep,
    );
  }
}

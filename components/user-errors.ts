import { inspect } from "node:util";
import { RunError } from "@pulumi/pulumi";
import type { z } from "zod";
import { CurationError } from "../engine/base/errors";
import { Diagnostics } from "../engine/project/diagnostics";
import { checkShape } from "../engine/project/files/shape-check";

/** Converts a user error to a `RunError`, the only kind that Pulumi prints without a stack trace. */
export function asRunError(error: unknown, context?: string): unknown {
  if (!(error instanceof CurationError)) return error;
  const message = context ? `${context}: ${error.message}` : error.message;
  // Pulumi attaches its promise graph to an error from an async program, and then spends many seconds inspecting it.
  return Object.assign(new RunError(message), { [inspect.custom]: () => message });
}

/** Reads a component's arguments. A mistake in them is reported with the component's name. */
export function withComponentErrors<T>(component: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw asRunError(error, component);
  }
}

/** Validates a component's arguments with the same rules and messages as the same keys in a file. */
export function checkedArgs<Schema extends z.ZodObject>(
  component: string,
  schema: Schema,
  args: Record<string, unknown>,
): z.output<Schema> {
  return withComponentErrors(component, () => {
    const diagnostics = new Diagnostics();
    const { value } = checkShape(schema, args, diagnostics);
    if (diagnostics.errorCount === 0) return value;
    throw new CurationError(diagnostics.problems.map(({ at = "", message }) => `${at}: ${message}`).join("\n"));
  });
}

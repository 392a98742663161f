import { inspect } from "node:util";
import { RunError } from "@pulumi/pulumi";
import { CurationError } from "../engine/project/errors";

/** Pulumi prints a stack trace for anything but a `RunError`. */
export function asRunError(error: unknown, context?: string): unknown {
  if (!(error instanceof CurationError)) return error;
  const message = context ? `${context}: ${error.message}` : error.message;
  // Pulumi attaches its promise graph to an error from an async program, and then spends many seconds inspecting it.
  return Object.assign(new RunError(message), { [inspect.custom]: () => message });
}

/** Reads a component's arguments. A mistake in them is reported with the component's name. */
export function reading<T>(component: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw asRunError(error, component);
  }
}

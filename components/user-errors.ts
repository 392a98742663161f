import { RunError } from "@pulumi/pulumi";
import { CurationError } from "../engine/project/errors";

/** Pulumi prints a stack trace for anything but a `RunError`. */
export function asRunError(error: unknown, context?: string): unknown {
  return error instanceof CurationError
    ? new RunError(context ? `${context}: ${error.message}` : error.message)
    : error;
}

/** Reads a component's arguments. A mistake in them is reported with the component's name. */
export function reading<T>(component: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw asRunError(error, component);
  }
}

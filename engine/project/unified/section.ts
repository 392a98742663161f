import type { z } from "zod";
import type { Diagnostics } from "../diagnostics";
import { checkShape } from "../files/shape-check";

/** One object in a pipeline's metadata, validated against its schema. */
export interface Section<Input> {
  /** The valid keys. Invalid ones have been reported and are left out. */
  readonly input: Input;
  readonly diagnostics: Diagnostics;
  reported(key: keyof Input & string): boolean;
  /** Returns the value of a required key, and reports an error if it is missing. */
  need<Key extends keyof Input & string>(key: Key, remedy: string): Input[Key];
}

export function readSection<Schema extends z.ZodObject>(
  schema: Schema,
  raw: Record<string, unknown>,
  diagnostics: Diagnostics,
): Section<z.output<Schema>> {
  const { value: input, rejected } = checkShape(schema, raw, diagnostics);
  return {
    input,
    diagnostics,
    reported: (key) => rejected.has(key),
    need(key, remedy) {
      if (input[key] === undefined && !rejected.has(key)) diagnostics.error(key, `Missing. ${remedy}`);
      return input[key];
    },
  };
}

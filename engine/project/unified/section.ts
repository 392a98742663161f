import type { z } from "zod";
import type { Diagnostics } from "../diagnostics";
import { checkShape } from "../files/shape-check";

/** One object of a pipeline's metadata, with its shape checked. */
export interface Section<Input> {
  /** Without the keys that have been reported. */
  readonly input: Input;
  readonly diagnostics: Diagnostics;
  reported(key: keyof Input & string): boolean;
  /** The value of a key that must be there. */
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

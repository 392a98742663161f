import { z } from "zod";
import { CurationError, reasonOf } from "./errors";

export const text = z.string().trim().min(1);

/** A schema for text that `read` converts to a value. If `read` throws, its message becomes the problem's message. */
export function textAs<T>(read: (value: string) => T): z.ZodType<T, string> {
  return text.transform((value, context) => {
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof CurationError)) throw error;
      context.addIssue({ code: "custom", message: reasonOf(error) });
      return z.NEVER;
    }
  });
}

export const scalarText = z
  .union([z.string(), z.number(), z.boolean()], "Write text, a number, true or false.")
  .transform(String);

import { duckdbQuoting } from "../sql/quote";

export const RAISED_BY_ENGINE = "curation: ";

/** An expression that fails its statement with this message, which must hold no data value. */
export function raise(message: string): string {
  return `error(${duckdbQuoting.string(RAISED_BY_ENGINE + message)})`;
}

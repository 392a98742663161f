import type { TableName } from "./table-name";

/** Every name and value that reaches SQL text is quoted here, and nowhere else. */
export interface Quoting {
  readonly name: (name: string) => string;
  readonly string: (value: string) => string;
}

const SPARK_ESCAPES: Record<string, string> = { "\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Escapes text for use inside a Spark string literal, with either single or double quotes. */
export function sparkStringBody(value: string): string {
  // Spark expands ${...} even inside a literal, so a dollar sign is never written as itself.
  return value.replace(
    /[\\'"$\p{Cc}]/gu,
    (character) => SPARK_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export const sparkQuoting: Quoting = {
  name: (name) => `\`${name.replaceAll("`", "``")}\``,
  string: (value) => `'${sparkStringBody(value)}'`,
};

export const duckdbQuoting: Quoting = {
  name: (name) => `"${name.replaceAll('"', '""')}"`,
  string: (value) => {
    // A zero byte would end the statement.
    const pieces = value.split("\0").map((piece) => `'${piece.replaceAll("'", "''")}'`);
    return pieces.length === 1 ? pieces.join("") : `(${pieces.join(" || chr(0) || ")})`;
  },
};

/** Quotes a name only if necessary. For Spark SQL that people read, or where more letters may be appended. */
export function plainSparkName(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : sparkQuoting.name(name);
}

export function sparkSchemaName({ catalog, schema }: TableName): string {
  return [...(catalog === undefined ? [] : [catalog]), schema].map((part) => sparkQuoting.name(part)).join(".");
}

export function sparkTableName(table: TableName): string {
  return `${sparkSchemaName(table)}.${sparkQuoting.name(table.name)}`;
}

/** A TIMESTAMP literal, or a NULL of that type. The syntax is the same on all engines. */
export function timestampValue(quoting: Quoting, instant: string | null): string {
  return instant === null ? "CAST(NULL AS TIMESTAMP)" : `TIMESTAMP ${quoting.string(instant)}`;
}

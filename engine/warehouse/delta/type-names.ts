import { parseType, type Column, type DataType } from "../../sql/data-type";

/** Types as Spark prints them. That is not quite SQL: field names are not quoted, and a long struct is truncated. */

export function isTruncated(typeName: string): boolean {
  return /\.\.\. \d+ more fields?>/.test(typeName);
}

/**
 * `other` is called for a type that the project does not support, such as VARIANT, an interval or a collated string.
 */
export function readTypeName(typeName: string, other: () => DataType): DataType {
  let rest = typeName;
  const take = (pattern: RegExp): string | undefined => {
    const [text] = pattern.exec(rest) ?? [];
    rest = rest.slice(text?.length ?? 0);
    return text;
  };
  const closed = (type: DataType): DataType => (take(/^>/), type);
  const read = (): DataType => {
    if (take(/^array</)) return closed({ kind: "array", element: read() });
    if (take(/^map</)) return closed({ kind: "map", key: read(), value: (take(/^,/), read()) });
    if (take(/^struct</)) {
      const fields: Column[] = [];
      for (let name; (name = take(/^(?!>)[^:]*:/)); take(/^,/)) fields.push({ name: name.slice(0, -1), type: read() });
      return closed({ kind: "struct", fields });
    }
    try {
      return parseType(take(/^[^,>(]*(\([^)]*\))?/)?.replace(/ collate UTF8_BINARY$/i, "") ?? "");
    } catch {
      return other();
    }
  };
  const type = read();
  return rest === "" ? type : other();
}

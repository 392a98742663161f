/** Limits on input size. Each is far above real use, and stops a wrong file from causing a hang or a crash. */
export const LIMITS = {
  /** The size of a metadata file, template, fixture, stack file or script. */
  fileMiB: 16,
  /** The size of one row in a loaded file. */
  rowMiB: 32,
  /** The nesting depth of JSON lists and objects, and of types. */
  nesting: 64,
  columns: 2000,
  tables: 5000,
} as const;

export const MIB = 2 ** 20;

/** The offset at which JSON text first nests too deeply, if it does. Call it before parsing, as parsers recurse. */
export function tooDeepAt(json: string): number | undefined {
  let depth = 0;
  const marks = /[[\]{}"]|\/[/*]/g;
  for (let mark; (mark = marks.exec(json));) {
    const [text] = mark;
    if (text === "[" || text === "{") depth++;
    else if (text === "]" || text === "}") depth--;
    else marks.lastIndex = endOf(text, json, marks.lastIndex);
    if (depth > LIMITS.nesting) return mark.index;
  }
  return undefined;
}

/** The end offset of the string or comment that has just been opened. */
function endOf(opening: string, json: string, from: number): number {
  const marks = opening === '"' ? /\\.|["\n]/g : opening === "//" ? /\n/g : /\*\//g;
  marks.lastIndex = from;
  for (let mark; (mark = marks.exec(json));) if (!mark[0].startsWith("\\")) return marks.lastIndex;
  return json.length;
}

export const TOO_DEEP = `This nests more than ${LIMITS.nesting} levels deep, which is the limit. Flatten it.`;

export const TOO_WIDE = `There are more than ${LIMITS.columns} columns, which is the limit. Split them over several tables.`;

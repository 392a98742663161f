/** How much the engine takes. Each is far above real use, and keeps a wrong file from ending in a hang or a crash. */
export const LIMITS = {
  /** Of metadata, a template, a fixture, a stack's file or a script. */
  fileMiB: 16,
  /** Of one row of a file that is loaded. */
  rowMiB: 32,
  /** Of lists and objects in JSON, and of types. */
  nesting: 64,
  columns: 2000,
  tables: 5000,
} as const;

export const MIB = 2 ** 20;

/** Where JSON text first nests too deeply, if it does. Parsers recurse, so this must come before them. */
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

/** Of the string or comment that has just been opened. */
function endOf(opening: string, json: string, from: number): number {
  const marks = opening === '"' ? /\\.|["\n]/g : opening === "//" ? /\n/g : /\*\//g;
  marks.lastIndex = from;
  for (let mark; (mark = marks.exec(json));) if (!mark[0].startsWith("\\")) return marks.lastIndex;
  return json.length;
}

export const TOO_DEEP = `This nests more than ${LIMITS.nesting} levels deep, which is the limit. Flatten it.`;

export const TOO_WIDE = `There are more than ${LIMITS.columns} columns, which is the limit. Split them over several tables.`;

import { diskProblemIn } from "../../base/disk-errors";
import { ConflictError, SqlError, WRITE_CONFLICT, type ServerDetail } from "../../base/errors";
import { is, stringOf, tokenize } from "../../sql/tokens";
import { touchesNoRows } from "./statement-text";
import type { ServerError } from "./transport";

/** Spark quotes the offending value in many errors, so its message is shown only when known to contain no data. */

// SQLSTATE classes of errors about statements, names, rights and resources, and not about rows.
const ABOUT_STATEMENTS = /^(08|0A|25|28|2B|2D|3D|3F|42|53|55|56|57|F0|KD00[1-9A-Z])/;
// Conditions in those classes that nevertheless quote row data.
const QUOTES_DATA = /^(INCONSISTENT_BEHAVIOR_CROSS_VERSION|INVALID_FORMAT\.MISMATCH_INPUT|INVALID_PARTITION_VALUE)/;
// Conditions in other classes that never quote row data.
const QUOTES_NO_DATA =
  /^(DIVIDE_BY_ZERO|REMAINDER_BY_ZERO|NULL_MAP_KEY|SCALAR_SUBQUERY_TOO_MANY_ROWS|INSERT_COLUMN_ARITY_MISMATCH|DELTA_(NOT_NULL_CONSTRAINT_VIOLATED|MULTIPLE_SOURCE_ROW|FAILED_TO_MERGE_FIELDS|UNKNOWN_CONFIGURATION))/;

const CONFLICT = /^DELTA_(CONCURRENT_|METADATA_CHANGED|PROTOCOL_CHANGED)/;

// The errors that DDL raises when another process has just created the same table or column.
const RACE = /ALREADY_EXIST|^DELTA_(CREATE_TABLE_WITH_NON_EMPTY_LOCATION|DUPLICATE_COLUMNS_FOUND)/;

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^CAST_/, "A value cannot be cast. Correct the data, or use a wider type or try_cast."],
  [/OVERFLOW|OUT_OF_RANGE/, "A value or a calculation went beyond the range of its type. Use a wider type."],
  [
    /PARSE_(TIMESTAMP|DATETIME)/,
    "A value does not fit its date pattern. Correct the data or the pattern, or use try_to_timestamp.",
  ],
  [/^INVALID_ARRAY_INDEX/, "An index is outside its array. Use get or try_element_at."],
  [/^DELTA_VIOLATE_CONSTRAINT/, "A row breaks a constraint of the table. Correct the data."],
];

// Spark 4.2 lacks the message for this condition, and reports that as an internal error.
const PATH_INTO_STRING = /^Cannot find main error class 'COLUMN_IS_NOT_VARIANT_TYPE'/;

// Conditions that only wrap the real error.
const WRAPPER = /^(TASK_WRITE_FAILED|FAILED_EXECUTE_UDF)/;

// Thrift servers give these to any failure that has no SQLSTATE of its own.
const CATCH_ALL = /^(42000|08S01)$/;
// Prefixes of older errors that have no condition, and are raised before any row is read.
const BEFORE_ROWS =
  /^(Error running query: )?\(?([\w.]*(sql\.AnalysisException|parser\.ParseException|UnauthorizedAccessException)\b|PERMISSION_DENIED)/;

// Spark writes [CONDITION]. Unity Catalog writes [RequestId=... ErrorClass=CONDITION], or leaves the id out.
const CONDITION =
  /(?:^|^Error running query: |(?:Exception|Error)\)?:? )\[(?<catalog>(?:RequestId=[\w-]+ )?ErrorClass=)?(?<name>[A-Z][A-Z\d_.]+)\] /g;

/** The server's own answer to a statement. A failure to reach the server, or to hear from it, is not one. */
export class FailedStatementError extends SqlError {}

interface Root extends ServerDetail {
  readonly text: string;
  /** The catalog holds no rows, so its messages cannot quote any. */
  readonly isFromCatalog: boolean;
}

/** The first condition that is not just a wrapper. */
function rootOf({ message, sqlState }: ServerError): Root {
  const conditions = [...message.matchAll(CONDITION)];
  const root = conditions.find(({ groups }) => !WRAPPER.test(groups?.name ?? "")) ?? conditions[0];
  const text = root ? message.slice(root.index + root[0].length) : message;
  const own = root === conditions[0] && !CATCH_ALL.test(sqlState ?? "") ? sqlState : undefined;
  return {
    condition: root?.groups?.name,
    text,
    sqlState: own ?? /SQLSTATE: ([\dA-Z]{5})\b/.exec(text)?.[1] ?? sqlState,
    isFromCatalog: root?.groups?.catalog !== undefined,
  };
}

function holdsNoData({ condition, sqlState = "", isFromCatalog }: Root, message: string, statement: string): boolean {
  if (QUOTES_DATA.test(condition ?? "")) return false;
  // Class 22 is about a value. Even a DESCRIBE can meet one, in the statistics of a damaged Delta log.
  if (isFromCatalog || (touchesNoRows(statement) && !sqlState.startsWith("22"))) return true;
  const isClassified = condition !== undefined || !CATCH_ALL.test(sqlState);
  if (isClassified && ABOUT_STATEMENTS.test(sqlState)) return true;
  return condition === undefined ? BEFORE_ROWS.test(message) : QUOTES_NO_DATA.test(condition);
}

export function withoutData(error: ServerError, statement: string): SqlError {
  const { message } = error;
  const root = rootOf(error);
  const { condition, sqlState, text } = root;
  const detail: ServerDetail = { condition, sqlState };
  const withCodes = (words: string): string =>
    [condition && `[${condition}]`, words, sqlState && `SQLSTATE: ${sqlState}`].filter(Boolean).join(" ");

  if (condition === "USER_RAISED_EXCEPTION" && text.startsWith(WRITE_CONFLICT))
    return new ConflictError(WRITE_CONFLICT, detail);
  if (CONFLICT.test(condition ?? "") || /^\(?io\.delta\.exceptions\./.test(message)) {
    return new ConflictError(withCodes("Another writer changed the table at the same time. Run again."), detail);
  }
  if (condition === "INTERNAL_ERROR" && PATH_INTO_STRING.test(text)) {
    const cause = "Open-source Spark takes a `:` path only into a VARIANT. Write parse_json(doc):name for doc:name.";
    return new FailedStatementError(cause, detail);
  }
  const values = valuesIn(statement);
  if (holdsNoData(root, message, statement))
    return new FailedStatementError(withCodes(masked(firstParagraph(text), values)), detail);

  const exception = /^\(?([a-z]+\.[\w.]+(?:Exception|Error))\b/.exec(message)?.[1];
  const cause = CAUSES.find(([kind]) => kind.test(condition ?? ""))?.[1] ?? diskProblemIn(message);
  const fragment = values.length === 0 ? failingFragment(text, statement) : undefined;
  const words = [
    fragment && `In ${fragment}:`,
    cause ?? `The statement failed${exception ? ` with ${exception}` : ""}.`,
    "The server's own message is withheld, as it may quote data.",
  ];
  return new FailedStatementError(withCodes(words.filter(Boolean).join(" ")), detail);
}

export function raceAsConflict(error: unknown): never {
  throw error instanceof SqlError && RACE.test(error.condition ?? "") ? new ConflictError(error.message, error) : error;
}

// Later paragraphs hold the statement, its plan and a stack trace.
function firstParagraph(text: string): string {
  const [first = ""] = text.split(/\s*(?:SQLSTATE: |== SQL|JVM stacktrace|\n\n|\n\tat |;\n)/);
  return first.replace(/\s+/g, " ").trim().slice(0, 1000);
}

/** The literals after VALUES, which count as data too. */
function valuesIn(statement: string): string[] {
  const tokens = tokenize(statement);
  const first = tokens.findIndex((token) => is(token, "VALUES"));
  return (first < 0 ? [] : tokens.slice(first)).flatMap((token) => {
    if (token.kind === "string") return stringOf(token).replace(/\s+/g, " ").trim() || [];
    return token.kind === "number" && token.text.length > 2 ? token.text : [];
  });
}

function masked(text: string, values: readonly string[]): string {
  const quoted = values
    .filter((value) => /[\p{L}\d]/u.test(value) && text.includes(value))
    .sort((a, b) => b.length - a.length);
  const whole = (value: string): RegExp =>
    new RegExp(`(?<![\\w\`])${value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}(?![\\w\`])`, "g");
  return quoted.reduce((rest, value) => rest.replace(whole(value), "…"), text.replace(/near ''.*''/, "near a string"));
}

/**
 * The part of the statement that Spark underlines. It is used only if found in the statement, so it is not row data.
 */
function failingFragment(text: string, statement: string): string | undefined {
  const [, line = "", margin = "", marks = ""] = /== SQL[^\n]*==\n([^\n]*)\n( *)(\^+)/.exec(text) ?? [];
  const fragment = line.slice(margin.length, margin.length + marks.length);
  return fragment !== "" && fragment.length < 200 && statement.includes(fragment) ? fragment : undefined;
}

/** A failure that the user can act on. Its message needs no stack trace, and holds no data values other than keys. */
export class CurationError extends Error {
  override readonly name: string = "CurationError";
}

/** A command, flag or argument was wrong. */
export class UsageError extends CurationError {
  override readonly name = "UsageError";
}

/** The work was cancelled through its `AbortSignal`. */
export class InterruptedError extends CurationError {
  override readonly name = "InterruptedError";

  constructor() {
    super("Interrupted.");
  }
}

/** The workspace has no SQL warehouse of the stack's name, as before the first `pulumi up`. */
export class NoWarehouseError extends CurationError {
  override readonly name = "NoWarehouseError";
}

/** How Spark or a SQL warehouse classified a failure. */
export interface ServerDetail {
  /** Such as `TABLE_OR_VIEW_NOT_FOUND`. */
  readonly condition?: string;
  readonly sqlState?: string;
}

/** A SQL statement was refused or failed. */
export class SqlError extends CurationError implements ServerDetail {
  override readonly name: string = "SqlError";
  readonly condition?: string;
  readonly sqlState?: string;

  constructor(message: string, detail: ServerDetail = {}) {
    super(message);
    this.condition = detail.condition;
    this.sqlState = detail.sqlState;
  }
}

/** A write conflict: another writer committed first. The statement changed nothing. */
export class ConflictError extends SqlError {
  override readonly name = "ConflictError";
}

/** The error text that a generated statement raises when it detects a write conflict itself. */
export const WRITE_CONFLICT = "Another run of this table has written it meanwhile.";

/** A write may or may not have been made. It has not been repeated. */
export class UnknownOutcomeError extends SqlError {
  override readonly name = "UnknownOutcomeError";

  constructor(cause: string) {
    super(
      `${cause} A write may or may not have been made, and was not repeated. ` +
        "A run or an apply is safe to start again; before repeating a load or your own SQL, look at the table.",
    );
  }
}

/** SQL text that could not be read. `line` counts from 1 within that text. */
export class SqlSyntaxError extends SqlError {
  override readonly name = "SqlSyntaxError";

  constructor(
    readonly reason: string,
    readonly line: number,
  ) {
    super(`line ${line}: ${reason}`);
  }
}

/** Makes a syntax error's line number relative to the script, given the `line` where its statement starts. */
export function fromLine(error: unknown, line: number): unknown {
  return error instanceof SqlSyntaxError ? new SqlSyntaxError(error.reason, error.line + line - 1) : error;
}

/** One error or warning from validation. */
export interface Problem {
  readonly severity: "error" | "warning";
  /** Relative to the project folder, with forward slashes. */
  readonly file: string;
  /** The key or line within the file. */
  readonly at?: string;
  /** The cause, then the remedy. */
  readonly message: string;
  /** For an error in a unified pipeline: its class, with that class's attributes. */
  readonly cause?: CurationError;
}

/** The project is invalid. `problems` holds everything that was found, warnings included. */
export class ProjectError extends CurationError {
  override readonly name = "ProjectError";

  constructor(readonly problems: readonly Problem[]) {
    const errors = problems.filter((problem) => problem.severity === "error");
    const heading = `The project has ${errors.length} ${errors.length === 1 ? "problem" : "problems"}:`;
    super([heading, ...errors.map((problem) => `  ${formatProblem(problem)}`)].join("\n"));
  }
}

export function formatProblem({ file, at, message }: Problem): string {
  return [file, ...(at ? [at] : []), message].join(": ");
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The message without its line number, for errors in a single value rather than in a script. */
export function reasonOf(error: unknown): string {
  return error instanceof SqlSyntaxError ? error.reason : messageOf(error);
}

/** Runs `action`, and puts `context` before the message of a failure that the user can act on. */
export async function within<T>(context: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof CurationError) error.message = `${context}: ${error.message}`;
    throw error;
  }
}

import { join } from "node:path";
import { CurationError, UsageError, within } from "../../base/errors";
import { findNamed } from "../../base/names";
import { showType, type Column } from "../../sql/data-type";
import { duckdbQuoting } from "../../sql/quote";
import { MACROS } from "../../transpiler/macros";
import { typed } from "../../transpiler/value";
import { Session } from "../duckdb/session";
import { interruptibly } from "../interruption";
import { emptyProfile, observe } from "./column-profile";
import { convert } from "./conversion";
import type { GivenFile } from "./given-file";
import { readInput, type InputColumn, type InputFile } from "./input-file";
import { planLoad, type LoadColumn, type TypingRules } from "./load-plan";

export interface FileRules extends TypingRules {
  readonly signal?: AbortSignal;
  readonly constants: readonly { readonly name: string; readonly value: string }[];
}

export interface Converted {
  readonly path: string;
  readonly columns: readonly Column[];
  readonly rows: number;
}

/**
 * Converts the user's files into one typed Parquet file in `folder`, which any engine can load in one statement. Any
 * problem with the files is found here, before a table is changed.
 */
export async function toParquet(given: readonly GivenFile[], folder: string, rules: FileRules): Promise<Converted> {
  const opened = await Session.start(join(folder, "spill"));
  const session = rules.signal ? opened.until(rules.signal) : opened;
  try {
    await session.execute(MACROS);
    const files: InputFile[] = [];
    for (const [index, file] of given.entries()) {
      const warn = (message: string): void => rules.warn(`${file.name}: ${message}`);
      const context = { session, scratch: join(folder, `input-${index}`), existing: rules.existing, warn };
      files.push(
        withConstants(
          await within(file.name, () => interruptibly(rules.signal, () => readInput(file, context))),
          rules,
        ),
      );
    }
    const columns = planLoad(files, rules);
    const selects: string[] = [];
    for (const file of files) selects.push(await within(file.path, () => checkedSelect(session, file, columns)));
    const path = join(folder, "rows.parquet");
    const { rows } = await session.execute(
      `COPY (${selects.join("\nUNION ALL\n")}) TO ${duckdbQuoting.string(path)} (FORMAT parquet)`,
    );
    return { path, columns: columns.map(({ name, type }) => ({ name, type })), rows: Number(rows[0]?.[0]) };
  } finally {
    session.close();
  }
}

function withConstants(file: InputFile, { constants }: FileRules): InputFile {
  const columns = constants.map(({ name, value }): InputColumn => {
    if (findNamed(file.columns, name))
      throw new UsageError(`${file.path} has a column ${name} already. Give --set another name.`);
    const profile = emptyProfile();
    observe(profile, value, 1);
    return { name, sql: duckdbQuoting.string(value), profile, quoted: false, commaMayBeDecimal: false };
  });
  return { ...file, columns: [...file.columns, ...columns] };
}

async function checkedSelect(session: Session, file: InputFile, columns: readonly LoadColumn[]): Promise<string> {
  const conversions = columns.map((column) => {
    const [input, plan] = [findNamed(file.columns, column.name), column.readPlans.get(file)];
    return {
      column,
      present: undefined,
      ...(input && plan ? convert(input, plan, column.type) : typed("NULL", column.type)),
    };
  });
  const risky = conversions.filter(({ present }) => present !== undefined);
  const firstFailures = risky.map(
    ({ present = "", sql }) => `min(CASE WHEN ${present} AND ${sql} IS NULL THEN ${file.line ?? "0"} END)`,
  );
  const { rows = [] } =
    risky.length > 0 ? await session.execute(`SELECT ${firstFailures.join(", ")} FROM ${file.relation}`) : {};
  for (const [index, { column }] of risky.entries()) {
    const line = rows[0]?.[index];
    if (typeof line !== "number") continue;
    throw new CurationError(
      `${line > 0 ? `line ${line}: ` : ""}A value of ${column.name} cannot be read as ${showType(column.type)}. ` +
        "Correct it, or give the column another --type or --format.",
    );
  }
  return `SELECT ${conversions.map(({ column, sql }) => `${sql} AS ${duckdbQuoting.name(column.name)}`).join(", ")} FROM ${file.relation}`;
}

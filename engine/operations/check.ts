import { CurationError, InterruptedError } from "../base/errors";
import { controlChecks, tableChecks, type Checks } from "../compile/tools/data-checks";
import type { AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import { PROVISION_FIRST, describeKnown, hasRows } from "../run/provision";
import { readCounts, recordsOf } from "../run/results";
import { showTable, type TableName } from "../sql/table-name";
import type { Cell, Warehouse } from "../warehouse/warehouse";

/** These names are those of `curate check --json`. */
export interface CheckReport {
  readonly status: "SUCCESS" | "FAILED";
  /** Those that were looked at. */
  readonly tables: readonly string[];
  readonly problems: readonly DataProblem[];
}

export interface DataProblem {
  readonly table: string;
  readonly check: string;
  /** Of entities. */
  readonly count: number;
  /** The first few. */
  readonly keys: readonly Record<string, Cell>[];
  readonly message: string;
}

const SAMPLES = 3;

/** Verifies these tables' stored rows, and the control table's. It changes nothing, and shows no value but keys. */
export async function checkTables(
  { settings }: Project,
  warehouse: Warehouse,
  tables: readonly AnyTable[],
): Promise<CheckReport> {
  const { dialect } = warehouse;
  const subjects = [
    ...tables.map((table) => [table.target, tableChecks(dialect, table)] as const),
    [settings.controlTable, controlChecks(dialect, settings.controlTable)] as const,
  ];
  const problems: DataProblem[] = [];
  for (const [name, checks] of subjects) {
    try {
      problems.push(...(await problemsOf(warehouse, name, checks)));
    } catch (error) {
      if (!(error instanceof CurationError) || error instanceof InterruptedError) throw error;
      problems.push({ table: showTable(name), check: "unreadable", count: 0, keys: [], message: error.message });
    }
  }
  return {
    status: problems.length === 0 ? "SUCCESS" : "FAILED",
    tables: subjects.map(([name]) => showTable(name)),
    problems,
  };
}

async function problemsOf(warehouse: Warehouse, table: TableName, checks: Checks): Promise<DataProblem[]> {
  if (!(await describeKnown(warehouse, table))) throw new CurationError(`It does not exist. ${PROVISION_FIRST}`);
  // A table that declares no columns has no key columns before its first rows.
  if (!(await hasRows(warehouse, table))) return [];
  const counts = await readCounts(warehouse, checks.counts);
  const problems: DataProblem[] = [];
  for (const rule of checks.rules) {
    const count = counts[rule.name] ?? 0;
    if (count === 0) continue;
    const rows = recordsOf(await warehouse.execute(checks.samples(rule, SAMPLES)));
    const keys = rows.map((row) => checks.key.map((name, at) => [name, row[`key_${at}`] ?? null] as const));
    const shown = keys.map((key) => key.map(([name, value]) => `${name} = ${JSON.stringify(value)}`).join(", "));
    const subject = count === 1 ? "1 key has" : `${count} keys have`;
    problems.push({
      table: showTable(table),
      check: rule.name,
      count,
      keys: keys.map((key) => Object.fromEntries(key)),
      message: `${subject} ${rule.fault}: ${shown.join("; ")}${count > SAMPLES ? "; and more" : ""}. ${rule.remedy}`,
    });
  }
  return problems;
}

import type { CheckReport } from "../engine/operations/check";
import type { MaintenanceReport } from "../engine/operations/maintain";
import { counted, note, print, printTable } from "./output";

export function printChecks({ tables, problems }: CheckReport): void {
  for (const { table, message } of problems) note(`error: ${table}: ${message}`);
  print(
    `Checked ${counted(tables.length, "table")}: ${problems.length > 0 ? counted(problems.length, "problem") : "no problems"}.`,
  );
}

export async function printMaintenance({ tables }: MaintenanceReport): Promise<void> {
  await printTable(
    ["table", "status", "actions"],
    tables.map(({ table, status, actions }) => [table, status, actions.join(", ")]),
  );
  for (const { table, error_message: message } of tables) if (message !== null) note(`error: ${table}: ${message}`);
}

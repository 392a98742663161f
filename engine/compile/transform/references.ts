import type { Reference } from "../../model/table";
import { plainSparkName, sparkQuoting, sparkTableName } from "../../sql/quote";

/** A reference table as it stands after FROM, with its filter and broadcast hint, on one line. */
export function referenceRelation({ table, alias, filter, broadcast }: Reference): string {
  if (filter === undefined && !broadcast) return sparkTableName(table);
  const hint = broadcast ? ` /*+ BROADCAST(${plainSparkName(alias)}) */` : "";
  const where = filter === undefined ? "" : ` WHERE (${filter})`;
  return `(SELECT${hint} * FROM ${sparkTableName(table)} ${sparkQuoting.name(alias)}${where})`;
}

import { CurationError, SqlSyntaxError, fromLine } from "../base/errors";
import { splitStatements } from "../sql/tokens";
import type { Result, Warehouse } from "../warehouse/warehouse";

/** Runs Spark SQL statements in order, stopping at the first that fails. Returns the last one's rows, if it has any. */
export async function runScript(warehouse: Warehouse, script: string): Promise<Result | undefined> {
  const statements = splitStatements(script);
  let result: Result | undefined;
  for (const { sql, line } of statements) {
    try {
      result = await warehouse.executeSparkSql(sql);
    } catch (error) {
      if (error instanceof SqlSyntaxError) throw fromLine(error, line);
      if (error instanceof CurationError && statements.length > 1) error.message = `line ${line}: ${error.message}`;
      throw error;
    }
  }
  return result;
}

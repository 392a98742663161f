import { sparkQuoting, sparkTableName } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { Cell, ChangeFeed, Pinned } from "../warehouse";
import { byColumnName, orNothingIfFailed, propertiesOf } from "./describe";
import type { Statements } from "./statements";

/** What a Delta table's log tells, without reading its rows. */

type Commit = Record<string, Cell | undefined>;

/** Each commit is a file to read. Beyond this many, comparing the tables is likely to cost less. */
const MAX_FEED_COMMITS = 1000;
/** Commits that may be made between pinning a table and reading its history again. */
const NEWER_COMMITS = 20;

/**
 * Returns undefined where time travel is unavailable: for a view, a table in another format, or a table with masks or
 * row filters.
 */
export async function pinTable(statements: Statements, table: TableName): Promise<Pinned | undefined> {
  const pin = async (): Promise<Pinned> => {
    const [last = {}] = await lastCommits(statements, table, 1);
    const commit = Number(last.version);
    const relation = `${sparkTableName(table)} VERSION AS OF ${commit}`;
    await statements.command(`DESCRIBE QUERY SELECT 1 FROM ${relation}`);
    return {
      relation,
      version: versionOf(last),
      commit,
      changesSince: (after) => changeFeed(statements, table, after, commit).catch(orNothingIfFailed),
    };
  };
  return pin().catch(orNothingIfFailed);
}

async function changeFeed(
  statements: Statements,
  table: TableName,
  after: number,
  through: number,
): Promise<ChangeFeed | undefined> {
  if (after >= through || through - after > MAX_FEED_COMMITS) return undefined;
  const name = sparkTableName(table);
  const properties = await propertiesOf(statements, name);
  if (properties["delta.enableChangeDataFeed"]?.toLowerCase() !== "true") return undefined;
  const commits = await lastCommits(statements, table, through - after + 1 + NEWER_COMMITS);
  const start = commits.find(({ version }) => Number(version) === after);
  const relation = `table_changes(${sparkQuoting.string(name)}, ${after + 1}, ${through})`;
  return start && { after: versionOf(start), relation };
}

/**
 * Whether the last commit is a MERGE that inserted or updated a row. Reading even one row would first have Delta replay
 * the table's log and list its files, which is the largest cost of an idle run.
 */
export async function lastCommitLeftRows(statements: Statements, table: TableName): Promise<boolean> {
  const commits = await lastCommits(statements, table, 1).catch(orNothingIfFailed);
  const metrics = commits?.[0]?.operationMetrics as Record<string, string | undefined> | null | undefined;
  return Number(metrics?.numTargetRowsInserted) > 0 || Number(metrics?.numTargetRowsUpdated) > 0;
}

async function lastCommits(statements: Statements, table: TableName, count: number): Promise<Commit[]> {
  return byColumnName(await statements.command(`DESCRIBE HISTORY ${sparkTableName(table)} LIMIT ${count}`));
}

/** It includes the timestamp, because a recreated table numbers its versions from 0 again. */
function versionOf({ version, timestamp }: Commit): string {
  return JSON.stringify([version, timestamp]);
}

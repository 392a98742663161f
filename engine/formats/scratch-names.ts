import { randomBytes } from "node:crypto";
import { showTable, type TableName } from "../sql/table-name";
import { shortDigest } from "./digest";

/**
 * The names of staging and shadow tables on Delta. A later release may find those that a killed run left. Each holds a
 * digest of the target, the attempt's start time and a random part, `r` for a retry, and the table's number.
 */

export const SCRATCH_TABLE_PREFIX = "curation_scratch_";

const NAME = new RegExp(`^${SCRATCH_TABLE_PREFIX}([\\da-f]{12})_((\\d{13})_[\\da-f]{8}(r?))_\\d+$`);

export interface ScratchTable {
  readonly name: string;
  readonly owner: string;
  readonly attempt: string;
  readonly began: number;
  readonly isRetry: boolean;
}

export function scratchOwnerOf(target: TableName): string {
  return shortDigest(showTable(target));
}

export function newAttempt(isRetry: boolean): string {
  return `${Date.now()}_${randomBytes(4).toString("hex")}${isRetry ? "r" : ""}`;
}

export function encodeScratchName(owner: string, attempt: string, number: number): string {
  return `${SCRATCH_TABLE_PREFIX}${owner}_${attempt}_${number}`;
}

export function decodeScratchName(text: string): ScratchTable | undefined {
  const [name, owner = "", attempt = "", began, mark] = NAME.exec(text) ?? [];
  return name === undefined ? undefined : { name, owner, attempt, began: Number(began), isRetry: mark === "r" };
}

/** No table's run owns a shadow table, so other runs drop it only once it is old enough to count as abandoned. */
export function shadowTableName(table: TableName): TableName {
  return { ...table, name: encodeScratchName(shortDigest(`in place of ${showTable(table)}`), newAttempt(false), 0) };
}

import assert from "node:assert/strict";
import { applyProject, runProject, type Project, type Warehouse } from "../../engine";
import { changesOf, dayOfRound } from "../support/every-strategy";
import { day } from "../support/sandbox";
import type { Transcript } from "./transcript";

/** The least that gives every table an insert, a change, a late event, a delete and a rejected row. */
export const CHANGES = changesOf({
  changes: "A+x@10 crm:C@10 ; B+x@20 C+x@8",
  goes: "A+x@10 ; delete@20",
  comes: "; A@20",
  rejected: "; bad@20",
  "no key": "; A@20",
});

export const ROUNDS = [
  { round: 1, title: "First load" },
  { round: 2, title: "Batch" },
];

export const PROVISIONING = "provisioning";

export async function provision(project: Project, warehouse: Warehouse, transcript: Transcript) {
  transcript.begin("Provisioning");
  await applyProject(project, warehouse);
}

export async function runRound(
  project: Project,
  warehouse: Warehouse,
  transcript: Transcript,
  table: string,
  { round, title }: (typeof ROUNDS)[number],
) {
  transcript.begin(title);
  const { tables } = await runProject(project, warehouse, { tables: [table], now: day(dayOfRound(round)) });
  assert.equal(tables[0]!.error_message, null);
}

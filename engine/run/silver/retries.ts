import { unresolvedRows } from "../../compile/quarantine/life-cycle";
import { sourceFingerprint } from "../../compile/quarantine/rejected-rows";
import { quarantinesViolations } from "../../compile/transform/expectations";
import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { withSteps } from "../../sql/steps";
import type { Attempt } from "../pipeline";
import { ownRows } from "../quarantine";
import type { BoundSource } from "./source";

/** Reading the events of a Silver table's earlier rejections again. */

export function mayRetry({ table, watermark }: BoundSource): boolean {
  return !!watermark.unresolved?.retriable || quarantinesViolations(table);
}

/** True of the source rows of the unresolved events. Undefined if there are none. */
export async function retriedRows(run: Attempt, source: BoundSource): Promise<string | undefined> {
  if (!source.watermark.unresolved?.retriable) return undefined;
  const unresolved = unresolvedRows(ownRows(run));
  const staged = await run.writer.stage(
    withSteps([unresolved], `SELECT fingerprint AS ${RETRIED} FROM ${unresolved.name}`),
  );
  return `${sourceFingerprint(source)} IN (SELECT ${RETRIED} FROM ${staged.name} u)`;
}

const RETRIED = `${SCRATCH_PREFIX}retried`;

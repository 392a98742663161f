import { SCRATCH_PREFIX, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { step, type Relation } from "../../sql/steps";

const LATER = `${SCRATCH_PREFIX}later_writes`;

/**
 * These rows, or none if the table has had a write after `lastWrite`. The run then sees a conflict, and starts again.
 */
export function unlessWrittenSince(table: string, lastWrite: number, rows: Relation): Relation {
  // Delta cannot read a MERGE's own target in a scalar subquery.
  const later = step(
    "later_writes",
    "The rows that another run has written since this one read its source",
    [],
    `SELECT count(*) AS ${LATER} FROM ${table} WHERE ${WRITE_SEQUENCE} > ${lastWrite}`,
  );
  return step(
    "confirmed",
    "Nothing is written if there are any",
    [rows, later],
    `SELECT * FROM ${rows.name} CROSS JOIN ${later.name} WHERE ${LATER} = 0`,
  );
}

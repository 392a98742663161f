import { KEY, TRACKED, newestSql, type Step } from "./workload";

/**
 * The baseline: SQL as one would write it by hand. It stores both hashes but has none of the engine's other features:
 * no checks, no counts, and no record of each member's newest event. It shows how fast any tool that stores those
 * hashes could be.
 */

export type Sha256 = (sql: string) => string;

const OPEN_END = "TIMESTAMP '9999-12-31 23:59:59'";
const COLUMNS = ["_pk_hash", "_diff_hash", ...KEY, ...TRACKED];

export function hashedSql(sha256: Sha256, { from }: Step): string {
  const hashOf = (names: readonly string[]): string =>
    sha256(`concat_ws('|', ${names.map((name) => `coalesce(trim(CAST(${name} AS STRING)), '__NULL__')`).join(", ")})`);
  return `SELECT ${hashOf(KEY)} AS _pk_hash, ${hashOf(TRACKED)} AS _diff_hash, * FROM (${newestSql(`'${from}'`)})`;
}

export function openVersionsSql(batch: string, { now }: Step): string {
  return `SELECT *, TIMESTAMP '${now}' AS effective_start_date, ${OPEN_END} AS effective_end_date, true AS is_current FROM ${batch}`;
}

/**
 * A changed member appears twice in the MERGE source: once to close its current row, and once, unmatched, to be
 * inserted.
 */
export function bareMergeSql(target: string, batch: string, { now }: Step): string {
  return `MERGE INTO ${target} AS t USING (
      WITH batch AS (${batch}), changes AS (
        SELECT b.*, t._pk_hash IS NOT NULL AS is_known FROM batch b
        LEFT JOIN (SELECT _pk_hash, _diff_hash FROM ${target}
          WHERE is_current AND _pk_hash IN (SELECT _pk_hash FROM batch WHERE member_id <> '')) t ON t._pk_hash = b._pk_hash
        WHERE t._diff_hash IS DISTINCT FROM b._diff_hash)
      SELECT changes.*, CASE WHEN closes THEN _pk_hash END AS matches
      FROM changes JOIN (VALUES (true), (false)) AS copies(closes) ON is_known OR NOT closes
    ) AS b ON t._pk_hash = b.matches AND t.is_current
    WHEN MATCHED THEN UPDATE SET is_current = false, effective_end_date = TIMESTAMP '${now}'
    WHEN NOT MATCHED THEN INSERT (${COLUMNS.join(", ")}, effective_start_date, effective_end_date, is_current)
      VALUES (${COLUMNS.map((name) => `b.${name}`).join(", ")}, TIMESTAMP '${now}', ${OPEN_END}, true)`;
}

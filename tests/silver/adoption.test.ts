import assert from "node:assert/strict";
import { selecting } from "../support/folder";
import { Points, isWrite, runIntercepted, type Intercept } from "../support/interception";
import { day, scenario, type Sandbox } from "../support/sandbox";

/** Tables as a hand-written Python framework leaves them, in the ways that such frameworks have. */

const at = (n: number) => `TIMESTAMP'${day(n)}'`;

async function earlierControlRow(s: Sandbox, key: string, watermark = 99) {
  await s.sql(`CREATE SCHEMA IF NOT EXISTS silver;
    CREATE TABLE silver.curation_control (table_name STRING NOT NULL, watermark_value TIMESTAMP, last_run_id STRING,
      last_run_status STRING, records_processed BIGINT, updated_at TIMESTAMP);
    CREATE TABLE silver.curation_audit_log (run_id STRING NOT NULL, table_name STRING NOT NULL, run_start_ts TIMESTAMP,
      run_end_ts TIMESTAMP, status STRING, records_read BIGINT, records_inserted BIGINT, records_updated BIGINT,
      watermark_before TIMESTAMP, watermark_after TIMESTAMP, error_message STRING);
    INSERT INTO silver.curation_control VALUES ('${key}', ${at(watermark)}, 'theirs', 'SUCCESS', 3, ${at(99)});
    INSERT INTO silver.curation_audit_log (run_id, table_name, status) VALUES ('theirs', '${key}', 'SUCCESS')`);
}

/** k1 has changed once, and "k2 " once too, longer ago than any lookback. */
async function history(s: Sandbox, columns: string, openEnd = "TIMESTAMP'9999-12-31 23:59:59'") {
  await s.arrive(
    { v: "A", at: 1, arrived: 90 },
    { v: "B", at: 5, arrived: 99 },
    { id: "k2 ", v: "X", at: 5, arrived: 95 },
  );
  await s.sql(`CREATE SCHEMA IF NOT EXISTS silver; CREATE TABLE silver.items AS
    SELECT id, source_system, v, ${columns}, ingestion_ts AS effective_start_date, v <> 'A' AS is_current,
      CASE WHEN v = 'A' THEN ${at(99)} ELSE ${openEnd} END AS effective_end_date
    FROM bronze.events`);
}

const BEFORE = "k1 A[90,99) k1 B[99,) k2  X[95,)";
const hashes = (hash: (text: string) => string) =>
  `${hash("concat_ws('|', id, source_system)")} AS _pk_hash, ${hash("v")} AS _diff_hash, deleted_ind`;
const SHA2 = hashes((text) => `sha2(${text}, 256)`);

/** Nothing changes at first. Then an older event loses, and a newer one makes one version. */
async function carriesOn(s: Sandbox, read: number) {
  const { tables } = await s.attempt();
  const { error_message, records_read, records_inserted, records_updated } = tables[0]!;
  assert.deepEqual([error_message, records_read, records_inserted, records_updated], [null, read, 0, 0]);
  assert.equal(await s.history(), BEFORE);
  assert.deepEqual(await s.play("k2:older@2 C@6"), [1, 1]);
  assert.equal(await s.history(), "k1 A[90,99) k1 B[99,101) k1 C[101,) k2  X[95,)");
  await s.expect("SELECT table_name, watermark_value FROM silver.curation_control", [["items", day(101)]]);
}

describe("a table that another framework began is carried on", () => {
  scenario.light("with no hashes or control table, a stamp, and no source system", async (s) => {
    await history(s, "ingestion_ts AS bronze_ts");
    await s.dropColumn("silver.items", "source_system");
    s.table({ source_system_column: null, target_watermark_column: "bronze_ts" }, "SELECT id, v FROM source_deduped");
    await carriesOn(s, 1);
  });

  scenario.light("with no hashes, and an open end that is NULL", async (s) => {
    await history(s, "deleted_ind", "CAST(NULL AS TIMESTAMP)");
    s.table({}, "SELECT id, source_system, v FROM source_incremental");
    await carriesOn(s, 3);
  });

  scenario.light("with MD5 hashes, and a control row keyed by the target", async (s) => {
    await history(
      s,
      hashes((text) => `md5(${text})`),
    );
    await earlierControlRow(s, "silver.items");
    s.table({ algorithm: "MD5" }, selecting("src.v"));
    await carriesOn(s, 1);
    await s.expect("SELECT run_id, table_name, attempt FROM silver.curation_audit_log WHERE run_id = 'theirs'", [
      ["theirs", "silver.items", null],
    ]);
  });

  scenario("with untrimmed hashes, another open end and a column of its own", async (s) => {
    await history(s, `${SHA2}, 'INSERT' AS _action`, "TIMESTAMP'9999-12-31'");
    await earlierControlRow(s, "main.silver.items");
    s.table({}, selecting("src.v"));
    await carriesOn(s, 1);
    await s.expect("SELECT count(_action), count(DISTINCT _pk_hash) FROM silver.items", [[3, 2]]);
  });

  scenario.light("past a watermark that one row has put in the future", async (s) => {
    await history(s, SHA2);
    await earlierControlRow(s, "items", 9999);
    s.table({}, selecting("src.v"));
    await carriesOn(s, 3);
  });

  scenario.light("by its own copy of the order, where the source has dropped the event", async (s) => {
    await history(s, `${SHA2}, event_ts`);
    await earlierControlRow(s, "items");
    await s.sql("DELETE FROM bronze.events WHERE v <> 'B'");
    s.table({}, selecting("src.v, src.event_ts"));
    await carriesOn(s, 1);
  });

  scenario.light("where the template alters the key", async (s) => {
    await history(s, "deleted_ind");
    await s.sql("UPDATE silver.items SET id = upper(id)");
    s.table(
      {},
      "SELECT {{_pk_hash}}, {{_diff_hash}}, upper(src.id) AS id, src.source_system, src.v FROM {{source}} src",
    );
    assert.deepEqual(await s.run(), [0, 0]);
    await s.play("C@6");
    assert.equal(await s.history(), "K1 A[90,99) K1 B[99,101) K1 C[101,) K2  X[95,)");
  });

  scenario.light("whichever of its writes the first run is killed after", async (s) => {
    s.table({}, selecting("src.v"));
    const points = new Points();
    for (let isKilled = true; isKilled;) {
      await s.sql("DROP SCHEMA IF EXISTS silver CASCADE; DELETE FROM bronze.events");
      await history(s, SHA2);
      await earlierControlRow(s, "silver.items");
      const isPoint = points.next(isWrite);
      [isKilled, s.today] = [false, 100];
      const kill: Intercept = (statement, send) => {
        if (isKilled) return Promise.reject(new Error("The process is gone"));
        isKilled = isPoint(statement);
        return send();
      };
      await runIntercepted(s, "duckdb", kill).catch(() => assert.ok(isKilled));
      await carriesOn(s, 1);
    }
  });

  scenario.light("unless two of its current rows are one entity, and then no value changes", async (s) => {
    await history(s, SHA2);
    await s.sql("INSERT INTO silver.items (id, source_system, v, is_current) VALUES ('k2', 'app', 'Y', true)");
    const rows = () => s.sql("SELECT _pk_hash, id, v, is_current FROM silver.items ORDER BY v");
    const before = await rows();
    s.table({}, selecting("src.v"));
    assert.match(await s.failure(), /several current rows for one entity, such as id = "k2 ?".*Leave one/);
    assert.deepEqual(await rows(), before);
  });
});

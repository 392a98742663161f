import { sparkQuoting } from "../../engine/sql/quote";
import type { Folder } from "./folder";
import { day, dayOf, type Sandbox } from "./sandbox";

export const PIPELINE = "metadata/stream/unified/demo/demo_pipeline.json";

type Keys = Record<string, unknown>;

export const schema = (columns: Record<string, string>) =>
  Object.fromEntries(Object.entries(columns).map(([name, dtype]) => [name, { dtype }]));
export const direct = (...names: string[]) => Object.fromEntries(names.map((name) => [name, name]));

export const ITEMS = { id: "STRING", v: "STRING", note: "STRING", event_ts: "TIMESTAMP" };

/** Describes `unified.items_scd2` over `raw_data_layer.app`, or over several such sources. */
export function pipelineOf({ target = {}, mapping = {}, source = {}, sources = ["app"] }: Parts = {}) {
  const each = (value: (name: string) => Keys) => Object.fromEntries(sources.map((name) => [name, value(name)]));
  return {
    pipeline: { name: "demo" },
    sources: each((name) => ({ table_name: name, source_system_value: name, arrival_column: "arrived", ...source })),
    targets: [
      {
        name: "items_scd2",
        keys: ["id", "source_system"],
        sequence_by: "event_ts",
        delete_condition: "deleted",
        track_history_except_columns: ["event_ts", "note"],
        schema: schema(ITEMS),
        source_mappings: each(() => ({ column_mapping: direct(...Object.keys(ITEMS)), ...mapping })),
        ...target,
      } as Keys,
    ],
  };
}

interface Parts {
  target?: Keys;
  mapping?: Keys;
  source?: Keys;
  sources?: string[];
}

export const pipeline = (folder: Folder, parts?: Parts) => folder.write(PIPELINE, pipelineOf(parts));

export interface Message {
  id?: string | null;
  v?: string | null;
  note?: string | null;
  deleted?: boolean | null;
  at?: number | null;
  arrived?: number | null;
  offset?: number | null;
  tie?: number | null;
}

export const RAW_COLUMNS =
  "id STRING, v STRING, note STRING, deleted BOOLEAN, event_ts TIMESTAMP, arrived TIMESTAMP, " +
  "kafka_partition INT, kafka_offset BIGINT, tie INT";

/** Appends to a raw table. "A@3 k2:delete@4" is value A for k1 on day 3, and a delete of k2 on day 4. */
export async function deliver(s: Sandbox, messages: string | Message[], table = "app") {
  const parse = (word: string): Message => {
    const [, id, v, at] = /^(?:(\w+):)?(\w+)@(\d+)$/.exec(word)!;
    return v === "delete" ? { id, deleted: true, at: Number(at) } : { id, v, at: Number(at) };
  };
  const text = (value: string | null) => (value === null ? "NULL" : sparkQuoting.string(value));
  const instant = (n: number | null) => (n === null ? "NULL" : `TIMESTAMP'${day(n)}'`);
  const rows = (typeof messages === "string" ? messages.split(" ").map(parse) : messages).map(
    ({ id = "k1", v = null, note = null, deleted = false, at = 1, arrived = s.today, offset = null, tie = null }) =>
      [...[id, v, note].map(text), deleted, instant(at), instant(arrived), 0, offset, tie].map(String).join(", "),
  );
  const name = { schema: "raw_data_layer", name: table };
  if (!(await s.warehouse.describe(name)))
    await s.sql(`CREATE SCHEMA IF NOT EXISTS raw_data_layer; CREATE TABLE raw_data_layer.${table} (${RAW_COLUMNS})`);
  if (rows.length > 0) await s.sql(`INSERT INTO raw_data_layer.${table} VALUES (${rows.join("), (")})`);
}

/** Runs after each batch of "A@1 ; B@2", and returns the last counts. */
export async function play(s: Sandbox, batches: string) {
  let counts;
  for (const batch of batches.split(" ; ")) {
    await deliver(s, batch);
    counts = await s.run();
  }
  return counts;
}

/** As "k1 A[10,20) k1 B[20,)". */
export async function versions(s: Sandbox, value = "v", table = "unified.items_scd2") {
  const rows = await s.sql(`SELECT id, ${value} AS shown, __START_AT, __END_AT FROM ${table} ORDER BY 1, 3, 2`);
  return rows.map(([id, v, start, end]) => `${id} ${v}[${dayOf(start)},${end === null ? "" : dayOf(end)})`).join(" ");
}

/** Each row's reason and `v`, sorted. */
export async function quarantined(s: Sandbox) {
  const rows = await s.sql("SELECT reason, get_json_object(record, '$.v') FROM silver.curation_quarantine");
  return rows.map((row) => row.join(" ")).sort();
}

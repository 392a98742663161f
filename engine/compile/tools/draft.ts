import { UsageError } from "../../base/errors";
import { findNamed, hasName, suggest } from "../../base/names";
import {
  DEFAULT_VERSION_COLUMNS,
  DELETED,
  LAKEFLOW_COLUMNS,
  SOURCE_SYSTEM,
  isReservedName,
} from "../../formats/engine-columns";
import { isAtomic, isTimestamp, showType } from "../../sql/data-type";
import { plainSparkName } from "../../sql/quote";
import { showTable, type TableName } from "../../sql/table-name";
import type { StoredColumn, TableShape } from "../../sql/table-shape";

/** Draft metadata for a Silver table, from the names and types of its source's columns. */

export interface Drafting {
  readonly name: string;
  readonly source: TableName;
  readonly target: TableName;
  readonly shape: TableShape;
  readonly key?: readonly string[];
  readonly watermark?: string;
}

export interface Draft {
  readonly metadata: Record<string, unknown>;
  readonly template: string;
  /** What was guessed, in words. */
  readonly guesses: readonly string[];
}

const ARRIVAL = /ingest|load|arriv|receiv|unified_at/i;
const EVENT = /event|updat|modif|chang/i;

export function draftOf({ name, source, target, shape, ...stated }: Drafting): Draft {
  const { columns } = shape;
  const need = (wanted: string): StoredColumn => {
    const column = findNamed(columns, wanted);
    if (column) return column;
    throw new UsageError(
      `${showTable(source)} has no column "${wanted}". ${suggest(
        wanted,
        columns.map((each) => each.name),
      )}`,
    );
  };
  const dating = [...Object.values(DEFAULT_VERSION_COLUMNS), ...Object.values(LAKEFLOW_COLUMNS)];
  const plain = columns.filter((column) => !isReservedName(column.name) && !hasName(dating, column.name));
  const times = plain.filter(({ type }) => isTimestamp(type));
  const watermark =
    stated.watermark === undefined ? times.find((each) => ARRIVAL.test(each.name)) : need(stated.watermark);
  if (!watermark)
    throw new UsageError(
      `No column of ${showTable(source)} seems to hold the time at which a row arrived. Name it with --watermark.`,
    );
  const keyLike = plain.find((each) => isAtomic(each.type) && /(^|_)(id|key|number|no|code)$/i.test(each.name));
  const key = stated.key?.map(need) ?? (keyLike ? [keyLike] : []);
  if (key.length === 0) throw new UsageError(`No column of ${showTable(source)} looks like a key. Name it with --key.`);

  const system = findNamed(columns, SOURCE_SYSTEM);
  const event = times.find((each) => each !== watermark && EVENT.test(each.name));
  const offset = plain.find((each) => /(^|_)offset$/i.test(each.name));
  const order = [event, watermark, offset].filter((each) => each !== undefined);
  const output = plain.filter(
    (each) => key.includes(each) || each === event || (!order.includes(each) && !each.name.startsWith("_")),
  );
  const tracked = output.filter((each) => ![...key, system, event, findNamed(columns, DELETED)].includes(each));
  const namesOf = (list: readonly StoredColumn[]): string[] => list.map((each) => each.name);
  const dedupOrder = order.map((each) => `${plainSparkName(each.name)} DESC`);
  const items = ["{{_pk_hash}}", "{{_diff_hash}}", ...output.map((each) => `src.${plainSparkName(each.name)}`)];
  return {
    metadata: {
      table_name: name,
      description: shape.comment,
      source_table: showTable(source),
      target_table: showTable(target),
      scd_type: 2,
      business_key_columns: namesOf(key),
      ...(system ? {} : { source_system_column: null }),
      watermark_column: watermark.name,
      dedup_order_columns: dedupOrder,
      track_columns: namesOf(tracked),
      columns: output.map((each) => ({
        target_col: each.name,
        type: showType(each.type),
        description: each.comment,
        mask: each.mask === undefined ? undefined : true,
      })),
    },
    template: `SELECT\n  ${items.join(",\n  ")}\nFROM {{source}} src\n`,
    guesses: [
      ...(stated.key ? [] : [`The key is ${namesOf(key).join(", ")}.`]),
      ...(stated.watermark ? [] : [`${watermark.name} is the watermark column.`]),
      `An entity's newest row is the first by ${dedupOrder.join(", ")}.`,
    ],
  };
}

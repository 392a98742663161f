import { findNamed, hasName, sameName } from "../../base/names";
import { DELETED, isEngineColumn, orderingColumns } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import { BIGINT, TIMESTAMP, sameType, showType } from "../../sql/data-type";
import type { Diagnostics } from "../diagnostics";

/** The columns that metadata names and the engine fills. They must not take the place of a column with data. */
export function checkDerivedColumns(table: Table, diagnostics: Diagnostics): void {
  const { key, changeHash, timeZones } = table;
  const order = orderingColumns(table).filter((name) => !sameName(name, table.watermark.column));
  const data = [
    DELETED,
    ...order,
    ...timeZones.columns,
    ...key.hashColumns,
    key.sourceSystemColumn ?? "",
    ...(changeHash?.columns ?? []),
  ];
  const derived = [
    { at: "surrogate_key", field: "surrogateKey", type: BIGINT },
    { at: "target_watermark_column", field: "watermarkStamp", type: TIMESTAMP },
  ] as const;
  for (const { at, field, type } of derived) {
    const name = table[field];
    if (name === undefined) continue;
    const declared = findNamed(table.columns, name);
    if (hasName(data, name) || isEngineColumn({ ...table, [field]: undefined }, name)) {
      diagnostics.error(
        at,
        `The engine would fill "${name}", which this table has another use for. Choose another name.`,
      );
    } else if (declared && !sameType(declared.type, type)) {
      diagnostics.error(
        at,
        `The engine fills "${name}" as ${showType(type)}. Declare it so, or leave it out of "columns".`,
      );
    }
  }
}

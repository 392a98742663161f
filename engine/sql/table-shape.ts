import type { Column, DataType } from "./data-type";

export interface StoredColumn extends Column {
  readonly comment?: string;
  /** Honoured when a table is created. Delta cannot add such a column later. */
  readonly notNull?: boolean;
  /** The name of the function that masks it, without its schema. */
  readonly mask?: string;
}

/** A table's definition: everything except its rows. */
export interface TableShape {
  readonly columns: readonly StoredColumn[];
  readonly comment?: string;
  readonly properties: Readonly<Record<string, string>>;
  readonly clusterBy: readonly string[];
  /** Honoured when a table is created, by engines that have partitions. */
  readonly partitionBy?: readonly string[];
}

/** An in-place change to a table. None of these loses data. */
export type TableChange =
  | { readonly kind: "add_column"; readonly column: StoredColumn }
  | { readonly kind: "rename_column"; readonly from: string; readonly to: string }
  | { readonly kind: "widen_column"; readonly column: string; readonly from: DataType; readonly to: DataType }
  | { readonly kind: "comment_column"; readonly column: string; readonly comment: string }
  | {
      readonly kind: "mask_column";
      readonly column: string;
      readonly type: DataType;
      readonly unmasked: readonly string[];
    }
  | { readonly kind: "unmask_column"; readonly column: string }
  | { readonly kind: "comment_table"; readonly comment: string }
  | { readonly kind: "set_property"; readonly key: string; readonly value: string }
  | { readonly kind: "unset_property"; readonly key: string }
  | { readonly kind: "cluster"; readonly columns: readonly string[] };

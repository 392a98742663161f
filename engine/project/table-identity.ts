import { DEFAULT_VERSION_COLUMNS } from "./engine-columns";
import type { Key, Strategy, Table, VersionColumns } from "./model";
import { hasName, repeatedName, sameName, uniqueNames } from "./names";
import type { TableReading } from "./table-reading";

/** What identifies an entity, what counts as its change, and how changes are kept. */

export function readKey(reading: TableReading): Key | undefined {
  const { input, findings } = reading;
  const system = reading.either({
    source_system_column: input.source_system_column,
    source_system_col: input.source_system_col,
  });
  const sourceSystemColumn = system === null ? undefined : (system ?? "source_system");
  const withoutSystem = (columns: readonly string[]): string[] =>
    columns.filter((column) => !sameName(column, sourceSystemColumn ?? ""));

  const hashed = input.hash_keys?._pk_hash?.columns;
  const stated = reading.either({
    business_key_columns: input.business_key_columns,
    "load_strategy.business_keys": input.load_strategy?.business_keys,
  });
  const businessColumns = withoutSystem(stated ?? hashed ?? []);
  if (businessColumns.length === 0) {
    reading.missing(
      ["business_key_columns", "load_strategy", "hash_keys"],
      "Name at least one column, besides the source system, that identifies an entity.",
    );
    return undefined;
  }

  const hashColumns = hashed ?? uniqueNames([...(stated ?? []), ...(sourceSystemColumn ? [sourceSystemColumn] : [])]);
  const at = "hash_keys._pk_hash.columns";
  const agree =
    businessColumns.every((column) => hasName(hashColumns, column)) &&
    withoutSystem(hashColumns).every((column) => hasName(businessColumns, column));
  if (!agree) {
    findings.error(at, `These are not the business keys (${businessColumns.join(", ")}). Make the two lists agree.`);
  } else if (sourceSystemColumn && !hasName(hashColumns, sourceSystemColumn)) {
    findings.warn(
      at,
      `Without "${sourceSystemColumn}", source systems overwrite each other. Add it to keep them apart.`,
    );
  }
  const algorithm = input.hash_keys?._pk_hash?.algorithm ?? input.algorithm ?? "SHA2-256";
  return { businessColumns, sourceSystemColumn, hashColumns, algorithm };
}

export function readStrategy(reading: TableReading): Strategy | undefined {
  const { input, settings } = reading;
  const type = reading.either({
    scd_type: input.scd_type && (`scd${input.scd_type}` as const),
    "load_strategy.type": input.load_strategy?.type,
  });
  const untrackedColumns = reading.either({
    untracked_columns: input.untracked_columns,
    "load_strategy.untracked_columns": input.load_strategy?.untracked_columns,
  });
  if (type === "scd1") return { kind: "scd1" };
  if (type === "scd2") {
    return { kind: "scd2_managed", openEnd: settings.openEnd, untrackedColumns: untrackedColumns ?? "ignore" };
  }
  reading.missing(["scd_type", "load_strategy"], "Use 1 to keep current rows only, or 2 to keep history.");
  return undefined;
}

export function readVersionColumns(reading: TableReading): VersionColumns {
  const { input } = reading;
  const stated = reading.either({
    scd2_columns: input.scd2_columns ?? undefined,
    "load_strategy.scd2_columns": input.load_strategy?.scd2_columns ?? undefined,
  });
  const column = (role: keyof VersionColumns, older: "start" | "end" | "curr"): string => {
    const key = DEFAULT_VERSION_COLUMNS[role];
    return (
      reading.either({ [`scd2_columns.${key}`]: stated?.[key], [`scd2_columns.${older}`]: stated?.[older] }) ?? key
    );
  };
  const columns = { start: column("start", "start"), end: column("end", "end"), current: column("current", "curr") };
  if (repeatedName(Object.values(columns))) reading.findings.error("scd2_columns", "Give the three different names.");
  return columns;
}

export function readChangeHash(reading: TableReading, isScd2: boolean, templateUsesIt: boolean): Table["changeHash"] {
  const { input } = reading;
  const stated = reading.either({
    track_columns: input.track_columns,
    "hash_keys._diff_hash.track_columns": input.hash_keys?._diff_hash?.track_columns,
  });
  const columns = stated?.length ? stated : undefined;
  if (isScd2 && !columns && !reading.reported("track_columns", "hash_keys")) {
    reading.findings.warn(
      "track_columns",
      "Every business column is tracked. List the ones that should make a version.",
    );
  }
  const algorithm = input.hash_keys?._diff_hash?.algorithm ?? input.algorithm ?? "SHA2-256";
  return isScd2 || columns || templateUsesIt ? { algorithm, columns } : undefined;
}

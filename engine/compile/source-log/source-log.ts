import { CurationError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, joinedText } from "../../formats/hashes";
import { fingerprint } from "../../formats/quarantine";
import { SOURCE_LOG } from "../../formats/source-log";
import { untrimmed } from "../../formats/unified-event-log";
import { castByName } from "../../sql/cast-by-name";
import { anyOf, where } from "../../sql/conditions";
import { INT, STRING, VOID, isStorable, showType, type Column } from "../../sql/data-type";
import { clauses, indent, selectList } from "../../sql/layout";
import { selectAll, selectNamed, step, type NamedQuery, type Relation } from "../../sql/steps";
import { showTable, type TableName } from "../../sql/table-name";
import type { TableChange } from "../../sql/table-shape";
import { widerOf } from "../../sql/widening";
import type { Reread } from "../readers/lower-bound";
import type { Reading } from "../readers/reader";
import { isUsable } from "../readers/watermark";
import { changesToHold } from "../schema/schema-plan";

/**
 * A partial update, or a parent's list of children, means nothing without the events around it, and Bronze may have
 * dropped those. So the source log keeps every shaped row, and a run works out its batch from the log and the new rows.
 */

/** Equal for the rows whose meaning depends on each other: an entity's, or a parent's. */
export const GROUP = `${SCRATCH_PREFIX}group`;
export const IS_READ = `${SCRATCH_PREFIX}is_read`;
/** True of a logged row that the source has since corrected, or that is now shaped differently. */
export const IS_WITHDRAWN = `${SCRATCH_PREFIX}is_withdrawn`;

export interface SourceLog {
  /** The `knownRows` that the batch is worked out from. */
  readonly rows: Relation;
  /** What the log needs before it can take the batch. */
  readonly changes: readonly TableChange[];
  readonly count: NamedQuery<"changed_rows">;
  /** Adds the new rows, and removes the withdrawn ones. */
  readonly statement: string;
}

export interface LogReading extends Reading {
  readonly incremental: Relation;
  readonly log: { readonly name: TableName; readonly columns: readonly Column[]; readonly hasRows: boolean };
  /** Whether the rows that were read replace any that arrived together with them. */
  readonly isCorrecting: boolean;
  /** Set by a restatement. A logged row that it takes back, and does not read again, leaves no trace. */
  readonly isTakenBack?: Reread["isTakenBack"];
}

function layoutOf({ dialect, plan }: LogReading): { columns: Column[]; names: string[] } {
  const columns = [...plan.columns, { name: SOURCE_LOG.event, type: STRING }, { name: SOURCE_LOG.position, type: INT }];
  return { columns, names: [...columns.map(({ name }) => dialect.name(name)), SOURCE_LOG.row] };
}

/** Every row of the groups that were read, with the shaped columns, those of `SOURCE_LOG`, and the three above. */
export function knownRows(reading: LogReading, group: readonly Column[]): Relation {
  const { dialect } = reading;
  const { columns, names } = layoutOf(reading);
  // Refuses a type that the log cannot hold, before any row is staged.
  storedColumns(reading, columns);
  const groupOf = joinedText(
    dialect,
    group.map((column) => columnOperand(dialect, column)),
  );
  const read = readRows(reading, columns, groupOf);
  const logged = loggedRows(reading, columns, groupOf, read);
  const marked = (alias: string, isRead: string, isWithdrawn: string): string =>
    selectList([
      ...[...names, GROUP].map((name) => `${alias}.${name}`),
      `${isRead} AS ${IS_READ}`,
      `${isWithdrawn} AS ${IS_WITHDRAWN}`,
    ]);
  const withdrawal = withdrawalOf(reading, read);
  const earlier = step(
    "earlier_rows",
    "The logged rows that were not read again, and whether the source has withdrawn each",
    [logged, read, ...withdrawal.inputs],
    marked("l", "false", withdrawal.condition),
    `FROM ${logged.name} l`,
    `ANTI JOIN ${read.name} r ON r.${SOURCE_LOG.row} = l.${SOURCE_LOG.row}`,
    ...withdrawal.joins,
  );
  return step(
    "known_events",
    "Every row of those entities",
    [read, earlier],
    marked("r", "true", "false"),
    `FROM ${read.name} r`,
    "UNION ALL",
    `SELECT * FROM ${earlier.name}`,
  );
}

/** @param rows The `knownRows`, or a staged copy of them. */
export function sourceLogOf(reading: LogReading, rows: Relation): SourceLog {
  const { dialect, log } = reading;
  const { columns, names } = layoutOf(reading);
  const into = dialect.table(log.name);
  const changed = step(
    "log_changes",
    "The rows that the source log lacks, and those that it must lose",
    [rows],
    `SELECT k.* FROM ${rows.name} k`,
    // A join, since Delta cannot plan this MERGE with an EXISTS on its own target. A row that matches is left out,
    // so it does not matter if the log has it twice.
    `LEFT JOIN ${into} held ON held.${SOURCE_LOG.row} = CASE WHEN k.${IS_READ} THEN k.${SOURCE_LOG.row} END`,
    `WHERE k.${IS_WITHDRAWN} OR (k.${IS_READ} AND held.${SOURCE_LOG.row} IS NULL)`,
  );
  const stored = storedColumns(reading, columns);
  const values = stored.map(({ name, type }, at) =>
    castByName(dialect, `b.${dialect.name(name)}`, columns[at]?.type ?? type, type, name),
  );
  const standing = step(
    "standing_events",
    "Without those that are taken back",
    [rows],
    `SELECT * FROM ${rows.name} WHERE NOT ${IS_WITHDRAWN}`,
  );
  return {
    rows: reading.isTakenBack ? standing : rows,
    changes: changesToHold(stored, log.columns),
    count: selectNamed({ changed_rows: "count(*)" }, changed),
    statement: clauses(
      `MERGE INTO ${into} AS t`,
      `USING (${indent(selectAll(changed))}) AS b`,
      `ON t.${SOURCE_LOG.row} = b.${SOURCE_LOG.row}`,
      `WHEN MATCHED AND b.${IS_WITHDRAWN} THEN DELETE`,
      `WHEN NOT MATCHED AND NOT b.${IS_WITHDRAWN} THEN INSERT (${names.join(", ")})`,
      `  VALUES (${[...values, `b.${SOURCE_LOG.row}`].join(", ")})`,
    ),
  };
}

const ONE_OF_EACH = `QUALIFY row_number() OVER (PARTITION BY ${SOURCE_LOG.row} ORDER BY ${SOURCE_LOG.row}) = 1`;

function readRows({ dialect, plan, incremental }: LogReading, columns: readonly Column[], group: string): Relation {
  const present = [...plan.columns, ...plan.own];
  const items = columns.map(({ name, type }) =>
    findNamed(present, name)
      ? dialect.name(name)
      : `${dialect.cast("NULL", VOID, type, name)} AS ${dialect.name(name)}`,
  );
  const digested = step(
    "digested_rows",
    "The rows that were read and can be placed, each with a digest",
    [incremental],
    selectList([...items, `${fingerprint(untrimmed(dialect), present)} AS ${SOURCE_LOG.row}`, `${group} AS ${GROUP}`]),
    `FROM ${incremental.name}`,
    where(isUsable(dialect, plan)),
  );
  return step("distinct_rows", "Equal rows are one", [digested], `SELECT * FROM ${digested.name}`, ONE_OF_EACH);
}

function loggedRows(reading: LogReading, columns: readonly Column[], group: string, read: Relation): Relation {
  const { dialect, log, from } = reading;
  const items = columns.map(({ name, type }) => {
    const stored = findNamed(log.columns, name);
    return `${castByName(dialect, stored ? dialect.name(name) : "NULL", stored?.type ?? VOID, type, name)} AS ${dialect.name(name)}`;
  });
  const typed = step(
    "source_log",
    "The source log, in the types that the source has now",
    [],
    selectList([...items, SOURCE_LOG.row]),
    `FROM ${dialect.table(log.name)}`,
  );
  const grouped = step(
    "grouped_log",
    "With the entity of each row",
    [typed],
    `SELECT *, ${group} AS ${GROUP}`,
    `FROM ${typed.name}`,
  );
  return step(
    "logged_rows",
    from ? "What it has of the entities that were read" : "All of it, since the whole table is worked out again",
    [grouped, read],
    `SELECT * FROM ${grouped.name}`,
    from && `WHERE ${GROUP} IN (SELECT ${GROUP} FROM ${read.name} r)`,
    ONE_OF_EACH,
  );
}

/** A row that was corrected in place is told from one that has expired by its arrival, as in `corrections.ts`. */
function withdrawalOf(
  { plan, isCorrecting, isTakenBack }: LogReading,
  read: Relation,
): { inputs: Relation[]; joins: string[]; condition: string } {
  const { arrival } = plan.watermark;
  const events = step(
    "read_events",
    "The source rows that were read",
    [read],
    `SELECT DISTINCT ${SOURCE_LOG.event} AS read_event FROM ${read.name}`,
  );
  const arrivals = step(
    "read_arrivals",
    "When the first and the last of each entity's rows arrived",
    [read],
    `SELECT ${GROUP} AS read_group, min(${arrival}) AS ${SCRATCH_PREFIX}first, max(${arrival}) AS ${SCRATCH_PREFIX}last`,
    `FROM ${read.name} GROUP BY ${GROUP}`,
  );
  const wasCorrected = `coalesce(${arrival} BETWEEN a.${SCRATCH_PREFIX}first AND a.${SCRATCH_PREFIX}last, false)`;
  return {
    inputs: isCorrecting ? [events, arrivals] : [events],
    joins: [
      `LEFT JOIN ${events.name} e ON e.read_event = l.${SOURCE_LOG.event}`,
      ...(isCorrecting ? [`LEFT JOIN ${arrivals.name} a ON a.read_group = l.${GROUP}`] : []),
    ],
    condition: anyOf([
      "e.read_event IS NOT NULL",
      isCorrecting ? wasCorrected : "false",
      isTakenBack?.(arrival) ?? "false",
    ]),
  };
}

function storedColumns({ log, table }: LogReading, columns: readonly Column[]): Column[] {
  return columns.map(({ name, type }) => {
    if (!isStorable(type)) {
      throw new CurationError(
        `Column ${name} is ${showType(type)}, which ${showTable(log.name)} cannot store. In ${table.file}, take what you ` +
          'need from it under "source.derive", and list the "columns" without it.',
      );
    }
    const stored = findNamed(log.columns, name)?.type ?? type;
    const wider = widerOf(stored, type);
    if (wider && wider.kind !== "void") return { name, type: wider };
    throw new CurationError(
      wider
        ? `Column ${name} is only ever NULL, so it has no type. Cast it in ${table.file}.`
        : `Column ${name} is ${showType(stored)} in ${showTable(log.name)} and now arrives as ${showType(type)}, which it ` +
            `cannot widen to. Cast it under "source.derive" in ${table.file}.`,
    );
  });
}

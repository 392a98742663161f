import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import { BOOLEAN, TIMESTAMP, type DataType } from "../../sql/data-type";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import type { OrderKey, Reading, SourcePlan } from "../readers/reader";
import { seenValue, type SeenColumn } from "../readers/source-binding";
import type { Span } from "../readers/source-dates";
import { down } from "../strategies/row-order";
import { quarantinesViolations } from "../transform/expectations";
import { stagedKey } from "../transform/output";
import type { OutputPlan } from "../transform/output-plan";
import { templateMayDropRows } from "../transform/template";
import type { Restatement, TimelineRun } from "./timeline";

/**
 * Replaying a table that keeps each entity's latest state. Every source row is given the clock of its run. All runs'
 * batches are then deduplicated, transformed and turned into versions at once.
 */

/** The clock of the run that a row belongs to. */
export const RUN = givenValue("run", TIMESTAMP);
/** True of a row that stands for the end of a source's version, which deletes its entity. */
export const CLOSES = givenValue("closes", BOOLEAN);

function givenValue(role: string, type: DataType): SeenColumn {
  return seenValue(role, type, SCRATCH_PREFIX + role);
}

export interface RunReplay extends Omit<Reading, "from"> {
  readonly restatement: Restatement;
  readonly output: OutputPlan;
  /** The target's rows of the entities that are replayed, as they were before the source was read. */
  readonly before: Relation;
  /** The same, of the table that source rows are written to first. */
  readonly storedBefore: Relation;
  /** The dates of the source's versions, if the table follows those. */
  readonly span?: Span;
  /** Whether the rows are what each run saw, so that a later run's always wins. */
  readonly isAsSeen?: boolean;
}

/** Whether an expectation or the template may drop a batch's winner, so that an earlier batch's still counts. */
export function mayDropWinners(table: Table): boolean {
  return templateMayDropRows(table) || quarantinesViolations(table);
}

/** The runs that rows are sorted into. Those before the restatement count as one, where that gives the same result. */
export function replayedRuns({
  table,
  plan,
  restatement: { runs, from },
}: Pick<RunReplay, "table" | "plan" | "restatement">): readonly TimelineRun[] {
  const lastBefore = runs.findLastIndex(({ clock }) => clock < from);
  return mayDropWinners(table) && !plan.sourceLog ? runs : runs.slice(Math.max(lastBefore, 0));
}

export function startOf({ dialect, restatement }: Pick<RunReplay, "dialect" | "restatement">): string {
  return timestampValue(dialect, restatement.from);
}

/** What orders an entity's events once they are transformed. */
export function eventOrder({ plan, span }: RunReplay): readonly OrderKey[] {
  return span ? [down(span.starts.converted)] : plan.order;
}

/** With `_pk_hash`, the stored columns that identify a record: under entity resolution, its source system. */
export function recordKey({ table, plan }: RunReplay): string[] {
  return table.resolution ? stagedKey(plan) : [];
}

export function sourceNames({ dialect, plan }: Pick<RunReplay, "dialect" | "plan">): string[] {
  return [...plan.columns, ...plan.own].map(({ name }) => dialect.name(name));
}

/** The plan by which rows that have a `RUN` and `CLOSES` are deduplicated and transformed. */
export function replayPlan({ plan, span }: RunReplay, isByRun: boolean): SourcePlan {
  return {
    ...plan,
    reader: { ...plan.reader, inferredDeletes: undefined },
    ignored: undefined,
    ranking: span ? [down(span.starts), down(CLOSES), ...plan.ranking] : plan.ranking,
    rowKey: isByRun ? [...plan.rowKey, RUN] : plan.rowKey,
    seenColumns: [...plan.seenColumns, RUN, CLOSES],
  };
}

/** Numbers each entity's runs, for a template that can take only one row of an entity at a time. */
export const LAYER = `${SCRATCH_PREFIX}layer`;

export function layeredRows({ plan }: RunReplay, rows: Relation): Relation {
  const layer = `dense_rank() OVER (PARTITION BY ${plan.entity.sql} ORDER BY ${RUN.name}) AS ${LAYER}`;
  return step("layered", "Each entity's runs, numbered", [rows], `SELECT *, ${layer} FROM ${rows.name}`);
}

import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import type { SourceVersions, Span } from "../readers/source-dates";
import { isUsable } from "../readers/watermark";
import { orderBy } from "../transform/sort-keys";
import { CLOSES, sourceNames, type RunReplay } from "./replay";
import { ENTITY, STORED_START, USUAL_RUN, datedRows } from "./row-runs";
import { nextClock, replayedClocks, runOfArrival } from "./timeline";

/** The runs of a source of versions. A version is an event, and so is an end that no other version follows. */

/** When each version of a table of the project came to be there. */
export type Provenance =
  /** It is dated by the runs that wrote it. */
  | { readonly kind: "own start" }
  /** `rows` has each entity's last version at each `RUN` of the reader that found it changed. */
  | { readonly kind: "past states"; readonly rows: Relation }
  | { readonly kind: "unknown" };

const [START, END, KNOWN] = ["version_start", "version_end", "known_at"].map((name) => SCRATCH_PREFIX + name) as [
  string,
  string,
  string,
];

/** @param provenance Undefined for a source outside the project, whose versions have an arrival. */
export function versionRuns(
  replay: RunReplay & { readonly span: Span },
  rows: Relation,
  versions: SourceVersions,
  provenance: Provenance | undefined,
): Relation {
  const { dialect, plan, restatement } = replay;
  const names = sourceNames(replay);
  const distinct = distinctVersions(replay, rows);
  const event = (closes: boolean): string => {
    const date = `v.${dialect.name((closes ? versions.end : versions.start).name)}`;
    const known = provenance?.kind === "own start" ? date : timestampValue(dialect, null);
    return selectList([
      ...[...names, ENTITY].map((name) => `v.${name}`),
      `${String(closes)} AS ${CLOSES.name}`,
      `${known} AS ${KNOWN}`,
    ]);
  };
  const events = step(
    "version_events",
    "Each version, and each end that no version follows, with the time at which the source got it",
    [distinct],
    event(false),
    `FROM ${distinct.name} v`,
    "UNION ALL",
    event(true),
    `FROM ${distinct.name} v`,
    `ANTI JOIN ${distinct.name} n ON n.${ENTITY} = v.${ENTITY} AND n.${START} = v.${END}`,
    `WHERE v.${END} IS NOT NULL`,
  );
  const usual = provenance
    ? nextClock(dialect, replayedClocks(restatement), KNOWN, null)
    : `CASE WHEN NOT ${CLOSES.name} THEN ${runOfArrival(dialect, restatement.runs, plan.watermark.arrival)} END`;
  const placed = step(
    "placed_rows",
    "With the first run after that",
    [events],
    `SELECT *, ${usual} AS ${USUAL_RUN} FROM ${events.name}`,
  );
  // A source outside the project may give a version a new arrival when it closes it.
  const couldRead = provenance ? `coalesce(${KNOWN} <= ${STORED_START}, true)` : "true";
  return datedRows(replay, placed, [...names, ENTITY, KNOWN, USUAL_RUN, CLOSES.name], couldRead);
}

/** For past states, which have their runs already. One that is closed deletes its entity. */
export function stateRuns({ span }: RunReplay & { readonly span: Span }, rows: Relation): Relation {
  return step(
    "read_rows",
    "Whether each is closed",
    [rows],
    `SELECT *, ${span.ends.sql} IS NOT NULL AS ${CLOSES.name} FROM ${rows.name}`,
  );
}

function distinctVersions({ dialect, plan, span }: RunReplay & { readonly span: Span }, rows: Relation): Relation {
  const dated = step(
    "dated_versions",
    "The versions of the source, with their entities and dates",
    [rows],
    selectList([
      "*",
      `${plan.entity.sql} AS ${ENTITY}`,
      `${span.starts.sql} AS ${START}`,
      `${span.ends.sql} AS ${END}`,
    ]),
    `FROM ${rows.name}`,
    where(isUsable(dialect, plan)),
  );
  // Of two deliveries of one version in a source outside the project, the ranking prefers the later.
  if (plan.reader.checksums) return dated;
  const order = orderBy(dialect, plan.ranking);
  return step(
    "distinct_versions",
    "Each once",
    [dated],
    `SELECT * FROM ${dated.name}`,
    `QUALIFY row_number() OVER (PARTITION BY ${ENTITY}, ${START} ORDER BY ${order}) = 1`,
  );
}

import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { countIf } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import type { SeenColumn } from "../readers/source-binding";
import { replayedRuns, startOf, type RunReplay } from "./replay";
import { isWatermark } from "./timeline";

/** An extract is replayed whole. A run that was given only some of its rows would take the others for deleted. */

const IS_WATERMARK = `${SCRATCH_PREFIX}is_watermark`;
const EXTRACT_RUN = `${SCRATCH_PREFIX}extract_run`;

/** Source rows, and the SQL of each one's runs. */
export interface RowRuns {
  readonly rows: Relation;
  /** The run by its stored version. NULL if none dates it. */
  readonly shown: string;
  /** The run that it has otherwise. */
  readonly usual: string;
}

export function byWholeExtracts(replay: RunReplay, extract: SeenColumn, { rows, shown, usual }: RowRuns): RowRuns {
  const { dialect, plan } = replay;
  const marked = step(
    "watermark_rows",
    "Whether each arrival became a run's watermark",
    [rows],
    selectList(["*", `${isWatermark(dialect, replayedRuns(replay), plan.watermark.arrival)} AS ${IS_WATERMARK}`]),
    `FROM ${rows.name}`,
  );
  const ofExtract = `OVER (PARTITION BY ${[plan.system?.sql ?? [], extract.sql, usual].flat().join(", ")})`;
  const firstShown = `min(${shown}) ${ofExtract}`;
  const atWatermark = countIf(IS_WATERMARK);
  const run = [
    `CASE WHEN ${atWatermark} ${ofExtract} = nullif(${atWatermark} OVER (PARTITION BY ${usual}), 0)`,
    `  THEN least(${firstShown}, ${usual})`,
    `  ELSE coalesce(${firstShown}, ${usual})`,
    `END AS ${EXTRACT_RUN}`,
  ].join("\n  ");
  return {
    rows: step(
      "extract_runs",
      "The first run that is known to have read each extract. One that alone set a run's watermark did not come late",
      [marked],
      selectList(["*", run]),
      `FROM ${marked.name}`,
    ),
    // A row that its extract first lacked may have the values of the version that a later extract began.
    shown: `CASE WHEN ${shown} > ${usual} AND ${EXTRACT_RUN} >= ${startOf(replay)} THEN ${EXTRACT_RUN} ELSE ${shown} END`,
    usual: EXTRACT_RUN,
  };
}

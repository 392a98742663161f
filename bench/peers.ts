import { join } from "node:path";
import { cached } from "../engine/warehouse/spark/installation";
import { timed } from "./timing";
import { DATABASE, type Contender } from "./on-duckdb";
import { KEY, TRACKED, newestSql } from "./workload";

/**
 * The tools to compare with. Each runs in its own Python environment with telemetry off, and is given its watermark so
 * that it spends no time computing one.
 */

const NO_TELEMETRY = {
  DO_NOT_TRACK: "1",
  SQLMESH__DISABLE_ANONYMIZED_ANALYTICS: "true",
  RUNTIME__DLTHUB_TELEMETRY: "false",
};

async function install(...packages: [string, ...string[]]): Promise<string> {
  const folder = await cached(packages[0].replace(/\W+/g, "-"), (work) => {
    console.error(`Installing ${packages.join(" ")}`);
    timed(["python3", "-m", "venv", work], work);
    timed([join(work, "bin/python"), "-m", "pip", "install", "--quiet", ...packages, "duckdb==1.5.6"], work);
    return Promise.resolve();
  });
  return join(folder, "bin/python");
}

export async function peers(): Promise<Contender[]> {
  const dbt = await install("dbt-core~=1.11.0", "dbt-duckdb");
  const sqlmesh = await install("sqlmesh~=0.236.0");
  const dlt = await install("dlt[duckdb]~=1.31.0", "pyarrow");
  const list = (names: readonly string[]): string => JSON.stringify(names);
  return [
    {
      name: "dbt snapshot",
      output: { table: "silver.members", isCurrent: "dbt_valid_to IS NULL" },
      files: {
        "dbt_project.yml": { name: "bench", profile: "bench", flags: { send_anonymous_usage_stats: false } },
        "profiles.yml": { bench: { target: "local", outputs: { local: { type: "duckdb", path: DATABASE } } } },
        "snapshots/members.sql": `{% snapshot members %}
{{ config(target_schema="silver", unique_key=${list(KEY)}, strategy="check", check_cols=${list(TRACKED)}) }}
${newestSql(`'{{ env_var("READ_FROM") }}'`)}
{% endsnapshot %}`,
      },
      run: (folder, { from }) =>
        timed([dbt, "-c", "from dbt.cli.main import cli; cli()", "snapshot", "--quiet", "--no-write-json"], folder, {
          ...NO_TELEMETRY,
          READ_FROM: from,
        }),
    },
    {
      name: "SQLMesh",
      output: { table: "silver.members", isCurrent: "valid_to IS NULL" },
      files: {
        "config.yaml": {
          gateways: { local: { connection: { type: "duckdb", database: DATABASE } } },
          model_defaults: { dialect: "duckdb" },
          disable_anonymized_analytics: true,
        },
        "models/members.sql": `MODEL (
  name silver.members, cron '@hourly', start '2025-01-31 23:00:00',
  kind SCD_TYPE_2_BY_COLUMN (unique_key (${KEY.join(", ")}), columns (${TRACKED.join(", ")})),
  columns (${[...KEY, ...TRACKED].map((name) => `${name} ${{ premium: "DECIMAL(10,2)", born: "DATE" }[name] ?? "TEXT"}`).join(", ")})
);
${newestSql("@READ_FROM()")}`,
        "macros/read_from.py": [
          "import os",
          "from sqlglot import exp",
          "from sqlmesh import macro",
          "@macro()",
          "def read_from(evaluator):",
          '    return exp.Literal.string(os.environ["READ_FROM"])',
        ].join("\n"),
      },
      run(folder, { kind, from, now }) {
        const args =
          kind === "first"
            ? ["plan", "--auto-apply", "--no-prompts", "--skip-tests", "--skip-linter", "--execution-time", now]
            : ["run", "--skip-janitor", "--end", now];
        return timed([sqlmesh, "-c", "from sqlmesh.cli.main import cli; cli()", ...args], folder, {
          ...NO_TELEMETRY,
          READ_FROM: from,
        });
      },
    },
    {
      name: "dlt",
      output: { table: "silver.members", isCurrent: "_dlt_valid_to IS NULL" },
      files: {},
      run: (folder, { from }) =>
        timed([dlt, join(__dirname, "dlt_members.py"), DATABASE, newestSql(`'${from}'`), ...KEY], folder, NO_TELEMETRY),
    },
  ];
}

import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { CurationError } from "../engine/base/errors";
import { sameName } from "../engine/base/names";
import { allTables } from "../engine/model/any-table";
import type { Project } from "../engine/model/project";
import { tablesOfJob } from "../engine/project/jobs/job-graph";
import { deployerOf } from "./identity";
import { privilegesNeeded } from "./job/privileges";
import { transformed, type Transform } from "./transform";
import { withComponentErrors } from "./user-errors";

export interface RunAsGrantsArgs {
  /**
   * The project. The grants go to its stack's `curation:runAs`.
   * @example await readProject()
   */
  project: Project;
  /**
   * Grants only the privileges needed for the tables of these sub-domains.
   * @default All enabled tables
   */
  subDomains?: readonly string[];
  /**
   * Grants only the privileges needed for the tables of these unified pipelines, plus those of any `subDomains`.
   * @default All enabled tables
   */
  pipelines?: readonly string[];
  /** Adjusts the child resources. `grant` is called once for each grant. */
  transform?: { grant?: Transform<databricks.GrantArgs, pulumi.CustomResourceOptions> };
}

/**
 * The Unity Catalog privileges that the jobs' run-as identity needs. A grant replaces that principal's other privileges
 * on the same object, so all jobs that share the identity must share one `RunAsGrants`.
 *
 * @example
 * new RunAsGrants("ltc", { project }, { dependsOn: tables });
 */
export class RunAsGrants extends pulumi.ComponentResource {
  /** Keyed by kind and full name, such as `table main.silver.claims`. */
  readonly grants: Readonly<Record<string, databricks.Grant>>;

  constructor(name: string, args: RunAsGrantsArgs, options?: pulumi.ComponentResourceOptions) {
    super("curation:index:RunAsGrants", name, {}, options);
    const { project, transform } = args;
    const component = `RunAsGrants ${name}`;
    const { runAs, names } = withComponentErrors(component, () => {
      const { runAs } = project.stack.access;
      if (runAs === undefined) throw new CurationError("There is nobody to grant to. Set curation:runAs in the stack.");
      return { runAs, names: new Set(tablesOfJob(project, args)) };
    });
    const principal = deployerOf(this).apply(({ userName }) =>
      withComponentErrors(component, () => {
        if (!sameName(userName, runAs)) return runAs;
        throw new CurationError(
          "curation:runAs is the identity that deploys, and these grants would replace its privileges on the catalog. " +
            "Set curation:grantRunAs to false.",
        );
      }),
    );
    const tables = allTables(project).filter((table) => names.has(table.name));
    this.grants = Object.fromEntries(
      privilegesNeeded(project, tables, runAs).map(({ kind, name: securable, privileges }) => {
        const inputs: databricks.GrantArgs = { [kind]: securable, principal, privileges: [...privileges] };
        const child = transformed(transform?.grant, inputs, { parent: this });
        return [`${kind} ${securable}`, new databricks.Grant(`${kind} ${securable}`, ...child)];
      }),
    );
    this.registerOutputs();
  }
}

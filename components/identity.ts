import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { isApplicationId, isGroup } from "../engine/model/principals";
import type { Stack } from "../engine/model/stack";

/** Who deploys, and how the workspace's API names a principal. */

export interface Deployer {
  /** An email address, or a service principal's application id. */
  readonly userName: string;
  /** Letters, digits and underscores. */
  readonly alphanumeric: string;
  readonly home: string;
}

export function deployerOf(parent: pulumi.Resource): pulumi.Output<Deployer> {
  return databricks.getCurrentUserOutput({}, { parent });
}

/** Whoever runs the jobs, and those whom the stack names. */
export function exemptFromMasks({ access }: Stack, parent: pulumi.Resource): pulumi.Input<string>[] {
  return [access.runAs ?? deployerOf(parent).userName, ...access.unmasked];
}

export function principalOf(name: string): { groupName?: string; userName?: string; servicePrincipalName?: string } {
  if (isGroup(name)) return { groupName: name };
  return isApplicationId(name) ? { servicePrincipalName: name } : { userName: name };
}

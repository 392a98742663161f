import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { isApplicationId, isGroup } from "../engine/model/principals";
import type { Stack } from "../engine/model/stack";

/** The identity that deploys, and the form in which the workspace API takes a principal. */

export interface Deployer {
  /** An email address, or a service principal's application id. */
  readonly userName: string;
  /** A form of the name that has only letters, digits and underscores. */
  readonly alphanumeric: string;
  readonly home: string;
}

export function deployerOf(parent: pulumi.Resource): pulumi.Output<Deployer> {
  return databricks.getCurrentUserOutput({}, { parent });
}

/** The principals that see unmasked values: the identity that runs the jobs, and those in `curation:unmasked`. */
export function exemptFromMasks({ access }: Stack, parent: pulumi.Resource): pulumi.Input<string>[] {
  return [access.runAs ?? deployerOf(parent).userName, ...access.unmasked];
}

export function principalOf(name: string): { groupName?: string; userName?: string; servicePrincipalName?: string } {
  if (isGroup(name)) return { groupName: name };
  return isApplicationId(name) ? { servicePrincipalName: name } : { userName: name };
}

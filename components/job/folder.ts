import * as databricks from "@pulumi/databricks";
import * as pulumi from "@pulumi/pulumi";
import { sameName } from "../../engine/base/names";
import type { JobSettings } from "../../engine/model/job-settings";
import { principalOf, type Deployer } from "../identity";

/** The workspace folder of a component's uploads, and the names that the workspace shows. */

export function folderPath(
  name: string,
  { folder }: JobSettings,
  deployer: pulumi.Output<Deployer>,
): pulumi.Output<string> {
  const root = folder ?? pulumi.interpolate`${deployer.home}/.curation`;
  return pulumi.interpolate`${root}/${pulumi.getProject()}/${pulumi.getStack()}/${name.replace(/[^\w.-]/g, "_")}`;
}

export function readableBy(
  runAs: string,
  directory: databricks.Directory,
  deployer: pulumi.Output<Deployer>,
): databricks.PermissionsArgs {
  // The provider refuses to lower the rights of whoever deploys.
  const accessControls = deployer.apply(({ userName }) => [
    { ...principalOf(runAs), permissionLevel: sameName(userName, runAs) ? "CAN_MANAGE" : "CAN_READ" },
  ]);
  return { directoryPath: directory.path, accessControls };
}

export function shownName(
  { prefix }: JobSettings,
  deployer: pulumi.Output<Deployer>,
  ...words: string[]
): pulumi.Output<string> {
  return deployer.apply(({ alphanumeric }) =>
    [prefix?.replaceAll("{user}", alphanumeric), ...words].filter(Boolean).join(" "),
  );
}

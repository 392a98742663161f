/**
 * The version of all that users store: the engine's columns and properties, hashes, event logs, control tables and
 * Pulumi's state. It goes up only with a change that an earlier release would misread.
 */
export const FORMAT = 1;

export const FORMAT_PROPERTY = "curation.format";

/**
 * The reason why this release must not touch it, if there is one. With no stored format, the present one is assumed.
 */
export function formatRefusal(stored: string | number | undefined): string | undefined {
  if (stored === undefined || (/^[1-9]\d*$/.test(String(stored)) && Number(stored) <= FORMAT)) return undefined;
  return (
    `It is stored in format ${stored}, and this release knows formats up to ${FORMAT}. ` +
    "Upgrade pulumi-databricks-curation to the release that wrote it."
  );
}

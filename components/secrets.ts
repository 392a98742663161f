import * as pulumi from "@pulumi/pulumi";
import { SECRET, type Config } from "../engine/project/stack/config";

/** The stack's configuration as its file has it. Pulumi hands a program the secrets decrypted, and these stay hidden. */
export function configWithoutSecrets(): Config {
  // The SDK has no public way to ask, and its own Config class uses this.
  const { isConfigSecret } = pulumi.runtime as unknown as { isConfigSecret: (key: string) => boolean };
  const entries = Object.entries(pulumi.runtime.allConfig());
  return Object.fromEntries(entries.map(([key, value]) => [key, isConfigSecret(key) ? SECRET : value]));
}

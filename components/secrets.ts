import * as pulumi from "@pulumi/pulumi";
import { SECRET, type Config } from "../engine/project/stack/config";

/**
 * The stack's configuration, with each secret replaced by a marker as in the stack's file. Pulumi passes secrets to a
 * program decrypted, and they must stay hidden.
 */
export function configWithoutSecrets(): Config {
  // The SDK has no public way to ask whether a key is secret. Its own Config class uses this function.
  const { isConfigSecret } = pulumi.runtime as unknown as { isConfigSecret: (key: string) => boolean };
  const entries = Object.entries(pulumi.runtime.allConfig());
  return Object.fromEntries(entries.map(([key, value]) => [key, isConfigSecret(key) ? SECRET : value]));
}

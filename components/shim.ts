import type { dynamic } from "@pulumi/pulumi";

export type ProviderName = "table" | "fixture" | "pipelineTable";

/**
 * The provider that Pulumi serialises into its state. It only finds the installed provider and delegates to it. The
 * state therefore holds no path, credential or engine code, and a later release can manage an earlier one's resources.
 */
export function shim(name: ProviderName): dynamic.ResourceProvider {
  // These functions are serialised, so they must not refer to anything outside them except `name`. A plain require() of
  // this package would fail when the program's folder is the package itself.
  const load = (): Required<dynamic.ResourceProvider> => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would be captured and serialised
    const { createRequire } = require("node:module") as typeof import("node:module");
    const installed = createRequire(`${process.cwd()}/`)("pulumi-databricks-curation/provider") as Record<
      ProviderName,
      Required<dynamic.ResourceProvider>
    >;
    return installed[name];
  };
  return {
    configure: (request) => load().configure(request),
    check: (olds, news) => load().check(olds, news),
    diff: (id, olds, news) => load().diff(id, olds, news),
    create: (inputs) => load().create(inputs),
    read: (id, state) => load().read(id, state),
    update: (id, olds, news) => load().update(id, olds, news),
    delete: (id, state) => load().delete(id, state),
  };
}

import { CurationError } from "../engine/base/errors";
import { draftOf } from "../engine/compile/tools/draft";
import { loadSettings } from "../engine/project/load-project";
import { mappedName } from "../engine/project/stack/schema-mapping";
import { showTable } from "../engine/sql/table-name";
import { withCancellable } from "./connect";
import { tableArgument, type CommonOptions } from "./options";
import type { Files } from "./starter";

/** Drafts a Silver table's metadata and template from an existing source table. It reads the columns, but no rows. */
export async function draftFiles(
  directory: string,
  from: string,
  options: InitOptions,
): Promise<{ files: Files; next: string }> {
  const { stack, settings } = await loadSettings(directory, options);
  const source = tableArgument(from, stack.catalog);
  const shape = await withCancellable(stack, (warehouse) => warehouse.describe(mappedName(source, settings)), {
    readOnly: true,
  });
  if (!shape)
    throw new CurationError(
      `The stack ${stack.name} has no table ${showTable(source)}. Load it, or name another --stack.`,
    );

  const schema = settings.silverSchema.toLowerCase();
  const plain = (text: string): string => text.replace(/\W/g, "_");
  const name = plain(source.name) + (source.schema === schema && !source.catalog ? "_history" : "");
  const { metadata, template, guesses } = draftOf({ ...options, name, source, target: { schema, name }, shape });
  const $schema = "../../../node_modules/pulumi-databricks-curation/dist/schemas/table.json";
  return {
    files: {
      [`metadata/sdl/${plain(source.schema)}/${name}.json`]: `${JSON.stringify({ $schema, ...metadata }, null, 2)}\n`,
      [`query/${name}.sql`]: template,
    },
    next: [
      "Check these guesses, which are based on the column names:",
      ...guesses.map((guess) => `  ${guess}`),
      `Then: curate plan ${name}`,
    ].join("\n"),
  };
}

export interface InitOptions extends CommonOptions {
  readonly from?: string;
  readonly key?: string[];
  readonly watermark?: string;
}

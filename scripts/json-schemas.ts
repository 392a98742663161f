import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { settingsSchema } from "../engine/project/settings";
import { tableSchema } from "../engine/project/silver/schema";
import { testFileSchema } from "../engine/project/table-tests";
import * as unified from "../engine/project/unified/schema";

/** Writes `dist/schemas/`, with which editors complete and check a project's files. */

const named = <T extends z.ZodType>(schema: T): z.ZodRecord<z.ZodString, T> => z.record(z.string(), schema);

// The engine validates each level of a pipeline separately. Editors need one schema, so the levels are combined here.
const mapping = unified.mappingSchema.extend({
  column_mapping: named(z.union([z.string(), unified.fieldSchema])).optional(),
  dedup_config: unified.layersSchema.optional(),
});
const pipeline = unified.fileSchema.extend({
  sources: named(unified.sourceSchema.extend({ dedup: unified.shortDedupSchema.optional() })),
  targets: z.array(
    unified.targetSchema.extend({ schema: named(unified.columnSchema), source_mappings: named(mapping) }),
  ),
});

const SCHEMAS = {
  table: tableSchema.required({ table_name: true }),
  settings: settingsSchema,
  "tables-config": z
    .strictObject({ $schema: z.string(), global_settings: settingsSchema, tables: z.array(tableSchema) })
    .partial(),
  pipeline,
  test: testFileSchema.required({ table: true, tests: true }),
};

/** Each key's description, taken from the table in docs/metadata.md, for editors to show. */
function keyDescriptions(): Map<string, string> {
  const [, section = ""] = readFileSync("docs/metadata.md", "utf8").split(/^##+ (?:Table keys|Declared columns)$/m);
  return new Map(
    section.split("\n").flatMap((line) => {
      const [, keys = "", , meaning = ""] = line.split("|");
      const text = meaning.trim().replace(/\[([^\]]+)\]\([^)]+\)/g, "$1");
      return [...keys.matchAll(/`([a-z_\d]{2,})`/g)].map(([, key = ""]) => [key, text] as const);
    }),
  );
}

const FOLDER = "dist/schemas";
mkdirSync(FOLDER, { recursive: true });
for (const [name, schema] of Object.entries(SCHEMAS)) {
  const json = z.toJSONSchema(schema, { io: "input", target: "draft-7" });
  for (const [key, description] of name === "table" ? keyDescriptions() : [])
    Object.assign(json.properties?.[key] ?? {}, { description });
  writeFileSync(
    join(FOLDER, `${name}.json`),
    `${JSON.stringify({ ...json, allowComments: true, allowTrailingCommas: true }, null, 2)}\n`,
  );
}

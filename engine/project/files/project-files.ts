import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { byText } from "../../base/graph";
import { text } from "../../base/text-schemas";
import { MetadataFileNotFoundError, MetadataParseError } from "../../base/unified-errors";
import type { Diagnostics } from "../diagnostics";
import { readJsonObject } from "./json-file";
import { checkShape, keys } from "./shape-check";

/** A JSON object from the metadata, with the diagnostics that report problems at its location. */
export interface Document {
  readonly content: Record<string, unknown>;
  readonly diagnostics: Diagnostics;
}

const object = z.record(z.string(), z.unknown());
const configSchema = keys({ $schema: text, global_settings: object, tables: z.array(object) }).partial();

const SETTINGS_FILE = "metadata/settings.json";
const CONFIG_FILES = ["metadata/tables_config.json", "conf/tables_config.json"];

/** Lists the files under a folder, as sorted paths relative to the project. Hidden files are skipped. */
export function filesUnder(directory: string, folder: string, extension: string): string[] {
  // Symbolic links are followed, but each folder is read only once.
  const visited = new Set<string>();
  const walk = (path: string): string[] => {
    const full = join(directory, path);
    if (!isFolder(full)) return path.toLowerCase().endsWith(extension) ? [path] : [];
    if (visited.size === visited.add(realpathSync(full)).size) return [];
    const names = readdirSync(full).filter((name) => !name.startsWith("."));
    return names.sort(byText).flatMap((name) => walk(`${path}/${name}`));
  };
  return walk(folder).sort(byText);
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/**
 * Reads the metadata files and classifies them by content as settings, tables or pipelines. With `settingsOnly`, only
 * the files that may hold settings are opened.
 */
export function readMetadata(
  directory: string,
  all: Diagnostics,
  settingsOnly: boolean,
): { settings: Document; tables: Document[]; pipelines: Document[] } {
  const standardFiles = [SETTINGS_FILE, ...CONFIG_FILES].filter((file) => existsSync(join(directory, file)));
  const settings: Document[] = [];
  const tables: Document[] = [];
  const pipelines: Document[] = [];
  for (const file of new Set([...standardFiles, ...(settingsOnly ? [] : filesUnder(directory, "metadata", ".json"))])) {
    const diagnostics = all.in(file);
    const path = join(directory, file);
    // An unreadable file cannot be classified by its content, so its name decides whether it counts as a pipeline.
    const unreadable = existsSync(path) ? MetadataParseError : MetadataFileNotFoundError;
    const content = readJsonObject(
      path,
      /_pipeline\.json$/i.test(file) ? diagnostics.withErrorClass(unreadable) : diagnostics,
    );
    if (!content) continue;
    if ("tables" in content || "global_settings" in content) {
      const { value } = checkShape(configSchema, content, diagnostics);
      if (value.global_settings && !standardFiles.includes(file)) {
        diagnostics.error("global_settings", `Settings are not read from here. Move them to ${SETTINGS_FILE}.`);
      } else if (value.global_settings) {
        settings.push({ content: value.global_settings, diagnostics: diagnostics.under("global_settings") });
      }
      value.tables?.forEach((table, index) =>
        tables.push({ content: table, diagnostics: diagnostics.under(`tables[${index}]`) }),
      );
    } else if (["pipeline", "sources", "targets"].some((key) => key in content) && !("table_name" in content)) {
      pipelines.push({ content, diagnostics });
    } else {
      (file === SETTINGS_FILE ? settings : tables).push({ content, diagnostics });
    }
  }
  const [first = { content: {}, diagnostics: all.in(SETTINGS_FILE) }, ...others] = settings;
  for (const other of others)
    other.diagnostics.error("", `Settings are in ${first.diagnostics.file} too. Keep one set.`);
  return { settings: first, tables, pipelines };
}

import { createMutex } from "../../base/mutex";
import { decodeNotes, encodeNotes, type Notes } from "../../formats/duckdb-notes";
import { duckdbQuoting } from "../../sql/quote";
import { showTable, type TableName } from "../../sql/table-name";
import type { StoredColumn, TableChange, TableShape } from "../../sql/table-shape";
import { DATABASE, SHADOW_CATALOG, duckdbSchema, duckdbTable } from "../../transpiler/duckdb-names";
import { duckdbType } from "../../transpiler/duckdb-type";
import type { Session } from "./session";

const { name: quoteName, string: quoteString } = duckdbQuoting;

interface Entry {
  readonly notes: Notes;
  readonly columns: Map<string, Pick<StoredColumn, "comment" | "notNull">>;
}

/** The tables of the attached file. Nobody else can change them while it is open, so they are read once. */
export class Catalog {
  #entries: Promise<Map<string, Entry>> | undefined;
  readonly #mutex = createMutex();

  constructor(private readonly session: Session) {}

  async describe(table: TableName): Promise<TableShape | undefined> {
    const relation = duckdbTable(table);
    const entry = (await this.#all()).get(showTable(table));
    if (!entry) return undefined;
    const columns = await this.session.columnsOf(relation);
    return { ...entry.notes, columns: columns.map((column) => ({ ...column, ...entry.columns.get(column.name) })) };
  }

  async tableNames(): Promise<string[]> {
    return [...(await this.#all()).keys()];
  }

  /** `fill` holds queries whose rows are inserted in the same transaction that creates the table. */
  create(table: TableName, shape: TableShape, mode: "new" | "replace", ...fill: string[]): Promise<void> {
    const columns = shape.columns.map((column) => `${definition(column)}${column.notNull ? " NOT NULL" : ""}`);
    // A replacement may be filled from the table that it replaces, so it is built under another name.
    const built = mode === "new" ? table : replacementOf(table);
    const swap = [`DROP TABLE IF EXISTS ${duckdbTable(table)}`, renameTable(built, table.name)];
    return this.change(table, [
      `CREATE TABLE ${duckdbTable(built)} (${columns.join(", ")})`,
      ...shape.columns.flatMap((column) => (column.comment ? commentOn(built, column.name, column.comment) : [])),
      writeNotes(built, shape),
      ...fill.map((statement) => `INSERT INTO ${duckdbTable(built)} ${statement}`),
      ...(mode === "new" ? [] : swap),
    ]);
  }

  async createSchemaOf(table: TableName): Promise<void> {
    // No table changes, so the catalog is not read again.
    await this.#mutex(() => this.session.execute(`CREATE SCHEMA IF NOT EXISTS ${duckdbSchema(table)}`));
  }

  async alter(table: TableName, changes: readonly TableChange[]): Promise<void> {
    const before = (await this.#all()).get(showTable(table))?.notes ?? decodeNotes(null);
    const statements = changes.flatMap((change) => columnStatements(table, change));
    await this.change(table, [...statements, writeNotes(table, changes.reduce(applyToNotes, before))]);
  }

  /**
   * Runs DDL for one table, or for `any` tables, in a transaction. Calls run one at a time, because DuckDB fails
   * concurrent changes to its catalog instead of queueing them.
   */
  change(table: TableName | "any", statements: readonly string[]): Promise<void> {
    return this.#mutex(async () => {
      const entries = await this.#all();
      await this.session.execute(["BEGIN", ...statements, "COMMIT"].join(";\n"));
      if (table === "any") return void (this.#entries = undefined);
      const entry = (await this.#read(table)).get(showTable(table));
      if (entry) entries.set(showTable(table), entry);
      else entries.delete(showTable(table));
    });
  }

  #all(): Promise<Map<string, Entry>> {
    return (this.#entries ??= this.#read());
  }

  async #read(only?: TableName): Promise<Map<string, Entry>> {
    const isShadow = "database_name = 'memory' AND schema_name <> 'main'";
    const name = `lower(CASE WHEN ${isShadow} THEN '${SHADOW_CATALOG}.' ELSE '' END || schema_name || '.' || table_name)`;
    const { rows } = await this.session.execute(
      `SELECT ${name}, t.comment, c.column_name, c.comment, c.is_nullable
       FROM duckdb_tables() t JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = ${quoteString(DATABASE)} OR ${isShadow})${only ? ` AND ${name} = ${quoteString(showTable(only))}` : ""}`,
    );
    const entries = new Map<string, Entry>();
    for (const row of rows) {
      const [table, notes, column, comment, nullable] = row as [string, string | null, string, string | null, boolean];
      const entry = entries.get(table) ?? { notes: decodeNotes(notes), columns: new Map() };
      entry.columns.set(column, { comment: comment || undefined, notNull: !nullable });
      entries.set(table, entry);
    }
    return entries;
  }
}

export function renameTable(table: TableName, name: string): string {
  return `ALTER TABLE ${duckdbTable(table)} RENAME TO ${quoteName(name)}`;
}

// This cannot clash with a user's table, whose name never has a space.
function replacementOf(table: TableName): TableName {
  return { ...table, name: `${table.name} replacement` };
}

function definition({ name, type }: StoredColumn): string {
  return `${quoteName(name)} ${duckdbType(type)}`;
}

function commentOn(table: TableName, column: string, comment: string): string {
  return `COMMENT ON COLUMN ${duckdbTable(table)}.${quoteName(column)} IS ${quoteString(comment)}`;
}

function columnStatements(table: TableName, change: TableChange): string[] {
  const alter = `ALTER TABLE ${duckdbTable(table)}`;
  switch (change.kind) {
    case "add_column": {
      const { column } = change;
      const comment = column.comment ? [commentOn(table, column.name, column.comment)] : [];
      return [`${alter} ADD COLUMN ${definition(column)}`, ...comment];
    }
    case "rename_column":
      return [`${alter} RENAME COLUMN ${quoteName(change.from)} TO ${quoteName(change.to)}`];
    case "widen_column":
      return [`${alter} ALTER COLUMN ${quoteName(change.column)} TYPE ${duckdbType(change.to)}`];
    case "comment_column":
      return [commentOn(table, change.column, change.comment)];
    default:
      return [];
  }
}

function applyToNotes(notes: Notes, change: TableChange): Notes {
  switch (change.kind) {
    case "comment_table":
      return { ...notes, comment: change.comment };
    case "set_property":
      return { ...notes, properties: { ...notes.properties, [change.key]: change.value } };
    case "unset_property":
      return {
        ...notes,
        properties: Object.fromEntries(Object.entries(notes.properties).filter(([key]) => key !== change.key)),
      };
    case "cluster":
      return { ...notes, clusterBy: change.columns };
    default:
      return notes;
  }
}

function writeNotes(table: TableName, notes: Notes): string {
  return `COMMENT ON TABLE ${duckdbTable(table)} IS ${quoteString(encodeNotes(notes))}`;
}

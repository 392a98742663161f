import { z } from "zod";

/**
 * DuckDB has no table properties or clustering, so they are kept as JSON in the table's comment. That way they are
 * created, renamed and dropped together with the table.
 */
const notesSchema = z.object({
  comment: z.string().optional(),
  properties: z.record(z.string(), z.string()),
  clusterBy: z.array(z.string()).readonly(),
});

export type Notes = z.infer<typeof notesSchema>;

export function encodeNotes({ comment, properties, clusterBy }: Notes): string {
  return JSON.stringify({ comment: comment || undefined, properties, clusterBy });
}

export function decodeNotes(comment: string | null): Notes {
  try {
    return notesSchema.parse(JSON.parse(comment ?? ""));
  } catch {
    // The table was made or commented with another tool.
    return { comment: comment ?? undefined, properties: {}, clusterBy: [] };
  }
}

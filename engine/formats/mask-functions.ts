import { createHash } from "node:crypto";
import { byText } from "../base/graph";
import { showType, type DataType } from "../sql/data-type";

/**
 * Our mask functions. Each is named after whom it exempts and its type, and is never replaced: a change is another
 * function, so no column is unmasked meanwhile and no other table is touched.
 */

const OURS = /^(curation_mask_[\da-f]{12})_\w+$/;

const digest = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 12);

export function maskFunction(unmasked: readonly string[], type: DataType): string {
  const spelling = showType(type).toLowerCase();
  const exempt = [...new Set(unmasked)].sort(byText);
  return `curation_mask_${digest(JSON.stringify(exempt))}_${/^\w+$/.test(spelling) ? spelling : digest(spelling)}`;
}

/** If the function is ours, the one for strings that exempts the same principals. That one always exists. */
export function stringMaskLike(name: string | undefined): string | undefined {
  const family = OURS.exec(name ?? "")?.[1];
  return family && `${family}_string`;
}

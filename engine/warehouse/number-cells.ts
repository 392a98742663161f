/** Converts numbers to cells in the same way for every engine, using text where JSON would change or lose the value. */

export function integerCell(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

export function floatCell(value: number, is32Bits: boolean): number | string {
  if (!Number.isFinite(value)) return String(value);
  if (!is32Bits || value === 0) return value;
  // A 32-bit 0.1 would otherwise print as 0.10000000149011612.
  const exact = Math.fround(value);
  const candidates = Array.from({ length: 9 }, (_, digits) => Number(exact.toPrecision(digits + 1)));
  return candidates.find((candidate) => Math.fround(candidate) === exact) ?? value;
}

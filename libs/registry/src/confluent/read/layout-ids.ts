// A layout's id and guid are computed from the version's own, so nothing is stored, and they
// survive whatever the version survives. Records hold them: these sums never change.
import { FILE_LAYOUT } from '#libs/formats';

/** Above every id that can be imported, with room for those that follow an import. */
const FIRST_ID = 2_010_000_000;
const IDS_PER_LAYOUT = 1_000_000;
const MAX_INT32 = 2 ** 31 - 1;

/** Undefined where the id is too high to have that layout. The last layout has all that is left. */
export function layoutId(id: number, layout: number): number | undefined {
  const sum = FIRST_ID + layout * IDS_PER_LAYOUT + id;
  return (layout === FILE_LAYOUT ? sum <= MAX_INT32 : id < IDS_PER_LAYOUT) ? sum : undefined;
}

/** The stored id that any id stands for, and its layout if it has one. */
export function splitId(given: number): { id: number; layout?: number } {
  if (given < FIRST_ID) return { id: given };
  const layout = Math.min(Math.floor((given - FIRST_ID) / IDS_PER_LAYOUT), FILE_LAYOUT);
  return { id: given - FIRST_ID - layout * IDS_PER_LAYOUT, layout };
}

/** It differs from the version's guid in the last byte alone. */
export function layoutGuid(guid: string, layout: number): string {
  const last = lastByteOf(guid) ^ (layout + 1);
  return guid.slice(0, -2) + last.toString(16).padStart(2, '0');
}

/** The layout that `given` names, for a stored guid that differs from it in the last byte. */
export function layoutOfGuid(given: string, stored: string): number | undefined {
  const difference = lastByteOf(given) ^ lastByteOf(stored);
  return difference === 0 ? undefined : difference - 1;
}

function lastByteOf(guid: string): number {
  return parseInt(guid.slice(-2), 16);
}

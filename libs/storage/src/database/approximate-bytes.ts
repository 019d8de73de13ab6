const POINTER_BYTES = 8;
const HEADER_BYTES = 32;

/** Roughly how much memory a value holds on to. */
export function approximateBytes(root: unknown): number {
  const seen = new Set<object>();
  const waiting = [root];
  let bytes = 0;
  while (waiting.length > 0) {
    const value = waiting.pop();
    bytes += POINTER_BYTES;
    if (typeof value === 'string') bytes += HEADER_BYTES + value.length;
    if (typeof value !== 'object' || value === null || seen.has(value)) continue;
    seen.add(value);
    bytes += HEADER_BYTES;
    if (ArrayBuffer.isView(value)) bytes += value.byteLength;
    else for (const member of membersOf(value)) waiting.push(member);
  }
  return bytes;
}

function membersOf(value: object): Iterable<unknown> {
  return value instanceof Map || value instanceof Set ? value : Object.values(value);
}

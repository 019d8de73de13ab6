import v8 from 'node:v8';

const LARGE_HEAP_BYTES = 150 * 1024 * 1024;
const CHECK_INTERVAL_MS = 1000;

/** On a machine with much memory, V8 would let the heap grow fourfold between collections. */
export function limitHeapGrowth(): void {
  // The space for new objects would double too, which makes nothing faster here.
  v8.setFlagsFromString('--semi-space-growth-factor=1');
  let current = 0;
  const adjust = (): void => {
    // Collecting a small heap is quick. A large proposal's is not.
    const percent = v8.getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES ? 10 : 25;
    if (percent !== current) v8.setFlagsFromString(`--heap-growing-percent=${(current = percent)}`);
  };
  adjust();
  setInterval(adjust, CHECK_INTERVAL_MS).unref();
}

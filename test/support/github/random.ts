import { createHash } from 'node:crypto';

/** Numbers in [0, 1), the same ones for the same seed. */
export function seededRandom(seed: string): () => number {
  let draws = 0;
  return () => createHash('sha1').update(`${seed}:${draws++}`).digest().readUInt32BE() / 2 ** 32;
}

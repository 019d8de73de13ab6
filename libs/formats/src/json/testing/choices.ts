import fc from 'fast-check';

export interface Chooser {
  /** A whole number below `count`. */
  below(count: number): number;
  pick<Item>(items: readonly Item[]): Item;
}

/** Makes the same choices for the same place, so a change in one place leaves the others alone. */
export type Choices = (place: string) => Chooser;

/** Two things built from choices that differ in one or two places, and so near relatives. */
export function relatives<Built>(build: (choices: Choices) => Built): fc.Arbitrary<[Built, Built]> {
  const number = fc.noBias(fc.nat());
  return fc.tuple(number, fc.array(number, { minLength: 1, maxLength: 2 })).map(([seed, edits]) => {
    const places: string[] = [];
    const before = build((place) => {
      places.push(place);
      return chooser(`${seed} ${place}`);
    });
    const edited = new Set(edits.map((edit) => places[edit % places.length]));
    return [
      before,
      build((place) => chooser(`${seed} ${place} ${edited.has(place) || ''}`.trim())),
    ];
  });
}

export function chooser(seed: string): Chooser {
  let state = [...seed].reduce(
    (hash, c) => Math.imul(hash ^ c.charCodeAt(0), 16777619),
    2166136261,
  );
  const below = (count: number) => {
    state = Math.imul(state ^ (state >>> 15), 2246822507) + 0x9e3779b9;
    state = Math.imul(state ^ (state >>> 13), 3266489909);
    return ((state ^ (state >>> 16)) >>> 0) % count;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

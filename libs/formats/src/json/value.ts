/** Where a value is written. Lines and columns count from 1. */
export interface Place {
  path: string;
  line: number;
  column: number;
  parent?: Json;
  /** The member name or index under `parent`. */
  key?: string;
}

/** JSON with what `JSON.parse` loses: positions, the order of all keys, and every digit. */
export type Json =
  | JsonObject
  | JsonArray
  | JsonString
  | { kind: 'number'; text: string; place: Place }
  | { kind: 'boolean'; value: boolean; place: Place }
  | { kind: 'null'; place: Place };

export interface JsonObject {
  kind: 'object';
  members: Map<string, Json>;
  place: Place;
}

export interface JsonArray {
  kind: 'array';
  items: Json[];
  place: Place;
}

export interface JsonString {
  kind: 'string';
  value: string;
  place: Place;
}

export function memberOf(json: Json | undefined, key: string): Json | undefined {
  return json?.kind === 'object' ? json.members.get(key) : undefined;
}

export function membersOf(json: Json | undefined): [string, Json][] {
  return json?.kind === 'object' ? [...json.members] : [];
}

export function itemsOf(json: Json | undefined): Json[] {
  return json?.kind === 'array' ? json.items : [];
}

export function textOf(json: Json | undefined): string | undefined {
  return json?.kind === 'string' ? json.value : undefined;
}

export function isTrue(json: Json | undefined): boolean {
  return json?.kind === 'boolean' && json.value;
}

export function positionOf({ place }: Json): { line: number; column: number } {
  return { line: place.line, column: place.column };
}

/** The JSON pointer of a value in its own file, such as `#/properties/id`. */
export function pointerOf(json: Json): string {
  const keys: string[] = [];
  for (let { place } = json; place.parent; place = place.parent.place) {
    keys.push((place.key ?? '').replaceAll('~', '~0').replaceAll('/', '~1'));
  }
  return ['#', ...keys.reverse()].join('/');
}

/** Follows a JSON pointer such as `/properties/id`. */
export function follow(root: Json, pointer: string): Json | undefined {
  let json: Json | undefined = root;
  for (const token of pointer.split('/').slice(1)) {
    const key = token.replaceAll('~1', '/').replaceAll('~0', '~');
    json = json?.kind === 'array' ? json.items[Number(key)] : memberOf(json, key);
  }
  return json;
}

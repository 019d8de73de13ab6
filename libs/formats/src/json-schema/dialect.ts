import { type Json, memberOf, textOf } from '../json/value.js';

/** A draft by its number, or by its year from 2019-09 on. */
export type Dialect = 4 | 6 | 7 | 2019 | 2020;

export const DEFAULT_DIALECT: Dialect = 7;

export const META_SCHEMAS: Record<Dialect, string> = {
  4: 'http://json-schema.org/draft-04/schema',
  6: 'http://json-schema.org/draft-06/schema',
  7: 'http://json-schema.org/draft-07/schema',
  2019: 'https://json-schema.org/draft/2019-09/schema',
  2020: 'https://json-schema.org/draft/2020-12/schema',
};

const META_SCHEMA_ADDRESS =
  /^https?:\/\/json-schema\.org\/(?:draft-0([467])\/schema|draft\/(?:(2019)-09|(2020)-12)\/(?:schema|meta\/[\w-]+))#?$/;

/** The draft whose meta-schema has this address. */
export function dialectAt(address: string): Dialect | undefined {
  const number = META_SCHEMA_ADDRESS.exec(address)?.slice(1).find(Boolean);
  return number === undefined ? undefined : (Number(number) as Dialect);
}

/** Like Confluent, this takes an unknown `$schema` for a missing one. */
export function dialectOf(root: Json, fallback = DEFAULT_DIALECT): Dialect {
  return dialectAt(textOf(memberOf(root, '$schema')) ?? '') ?? fallback;
}

export function idKeywordOf(dialect: Dialect): string {
  return dialect === 4 ? 'id' : '$id';
}

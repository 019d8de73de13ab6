import { harness } from '../../json/testing/harness.js';
import { avroFormat } from '../index.js';

export const avro = harness(avroFormat, 'AVRO');

export const field = (name: string, type: unknown, more = {}) => ({ name, type, ...more });
export const record = (name: string, fields: unknown[] = [], more = {}) => ({
  type: 'record',
  name,
  fields,
  ...more,
});
export const enumOf = (name: string, symbols: string[], more = {}) => ({
  type: 'enum',
  name,
  symbols,
  ...more,
});
export const fixed = (name: string, size: unknown) => ({ type: 'fixed', name, size });
export const arrayOf = (items: unknown) => ({ type: 'array', items });
export const mapOf = (values: unknown) => ({ type: 'map', values });

/** A record with one field. */
export const holding = (type: unknown, more = {}) => record('shop.Order', [field('f', type, more)]);

import { harness } from '../../json/testing/harness.js';
import { jsonSchemaFormat } from '../index.js';

export const json = harness(jsonSchemaFormat, 'JSON');

export const DRAFT_4 = { $schema: 'http://json-schema.org/draft-04/schema#' };
export const DRAFT_6 = { $schema: 'http://json-schema.org/draft-06/schema#' };
export const DRAFT_2019 = { $schema: 'https://json-schema.org/draft/2019-09/schema' };
export const DRAFT_2020 = { $schema: 'https://json-schema.org/draft/2020-12/schema' };

export const [STRING, NUMBER, INTEGER, NULL] = ['string', 'number', 'integer', 'null'].map(
  (type) => ({ type }),
);

export const open = (properties: object, more = {}) => ({ type: 'object', properties, ...more });
export const closed = (properties: object, more = {}) =>
  open(properties, { additionalProperties: false, ...more });

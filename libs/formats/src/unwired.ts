import type { Format, Observation, Schema } from './types.js';

function missing(): never {
  throw new Error('This part of the schema engine is not built yet.');
}

export const avroFormat: Format = {
  importsOf: missing,
  compile: (drafts) => Promise.resolve(drafts.map(missing)),
  compare: missing,
  outline: missing,
  render: missing,
};
export const jsonSchemaFormat = avroFormat;
export const compare: Format['compare'] = missing;
export const remember: Format['remember'] = undefined;
export const lint: (schema: Schema) => Observation[] = () => [];
export const LINT_RULES: readonly { id: string; purpose: string }[] = [];

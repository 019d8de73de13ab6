import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';

const require = createRequire(import.meta.url);

/** Loaded when it is first needed: that takes longer than reading a tree that has no YAML. */
export const yaml = (): typeof Yaml => require('yaml') as typeof Yaml;

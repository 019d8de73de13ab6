import { fileURLToPath } from 'node:url';

const loadedFromSource = import.meta.url.endsWith('.ts');

/** The build's output, which tests that load this library from its sources need too. */
export const DIST_FOLDER = fileURLToPath(
  new URL(loadedFromSource ? '../../../dist' : '../../..', import.meta.url),
);

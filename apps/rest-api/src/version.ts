import { createRequire } from 'node:module';

export const { version: PRODUCT_VERSION } = createRequire(import.meta.url)(
  'contracts-registry/package.json',
) as { version: string };

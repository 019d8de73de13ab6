import { describe, expect, it } from '@jest/globals';
import { folderShape } from './missing-files.js';

describe('a path lies among those of a folder', () => {
  const liesInFolder = folderShape(['acme/shop/v1/cart.proto', 'acme/shop/v2/cart.proto']);

  it.each([
    ['acme/shop/v1/basket.proto', true],
    ['acme/shop/v1/old/basket.proto', true],
    ['acme/shop/v0/cart.proto', true],
    ['acme/cart.proto', true],
    ['cart.proto', true],
    ['acme/billing/v1/cart.proto', false],
    ['other/cart.proto', false],
    ['cart-value', false],
  ])('%s: %s', (path, verdict) => expect(liesInFolder(path)).toBe(verdict));
});

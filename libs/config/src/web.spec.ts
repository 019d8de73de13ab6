import { describe, expect, it } from '@jest/globals';
import { Environment } from './environment.js';
import { readWebSettings } from './web.js';

const read = (variables: Record<string, string>) => readWebSettings(new Environment(variables));

describe('RESTAPI_BASE_PATH', () => {
  it.each([
    ['', ''],
    ['/', ''],
    ['registry', '/registry'],
    ['/tools/schema-registry.v2/', '/tools/schema-registry.v2'],
  ])('reads %j as %j', (RESTAPI_BASE_PATH, basePath) => {
    expect(read({ RESTAPI_BASE_PATH })).toEqual({ basePath, corsOrigins: [] });
  });

  it.each(['https://example.com/registry', '/a b', '/a/../b', '/a"b', '/a?b'])(
    'refuses %j',
    (RESTAPI_BASE_PATH) => {
      expect(() => read({ RESTAPI_BASE_PATH })).toThrow(/^RESTAPI_BASE_PATH must be a path/);
    },
  );
});

describe('CONTRACTS_CORS_ORIGINS', () => {
  it('spells origins as browsers do', () => {
    const CONTRACTS_CORS_ORIGINS = 'HTTPS://Portal.Example.com:443/, http://localhost:3000';
    expect(read({ CONTRACTS_CORS_ORIGINS }).corsOrigins).toEqual([
      'https://portal.example.com',
      'http://localhost:3000',
    ]);
  });

  it.each(['example.com', 'https://example.com/app', 'https://*.example.com', 'null'])(
    'refuses %j',
    (CONTRACTS_CORS_ORIGINS) => {
      expect(() => read({ CONTRACTS_CORS_ORIGINS })).toThrow(/^CONTRACTS_CORS_ORIGINS must be/);
    },
  );
});

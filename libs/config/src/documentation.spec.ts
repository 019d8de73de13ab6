import { describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../../../test/support/folders.js';
import { Environment } from './environment.js';
import { readSettings } from './settings.js';

const NAME = '(?:(?:AWS|CONTRACTS|DATABASE|GITHUB|KAFKA|POSTGRES|READER|RESTAPI)_|PG)[A-Z_]*[A-Z]';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const namesIn = (text: string, before: string, after: string) =>
  Array.from(text.matchAll(new RegExp(`${before}(${NAME})${after}`, 'gm')), ([, name]) => name);

/** The names that the source spells out, and those that it puts together as it runs. */
function settingsOfTheCode(): Set<string> {
  const names = new Set<string>();
  for (const file of fs.readdirSync(path.join(ROOT, 'libs/config/src'))) {
    if (file.endsWith('.spec.ts')) continue;
    const source = read(`libs/config/src/${file}`).replace(/readTlsFiles\(.*\)/g, '');
    for (const name of namesIn(source, "'", "'")) names.add(name);
  }
  const ldap = {
    CONTRACTS_LDAP_URL: 'ldap://directory',
    CONTRACTS_LDAP_USER_BASE: 'dc=example',
    CONTRACTS_LDAP_ROLES: '{}',
  };
  const spy = new Proxy(ldap, { get: (values, name: string) => names.add(name) && values[name] });
  readSettings(new Environment(spy), 'api');
  return names;
}

describe('the documentation', () => {
  const settings = settingsOfTheCode();

  it('has every setting in docs/reference/settings.md under its full name, and no other', () => {
    const documented = new Set(namesIn(read('docs/reference/settings.md'), '`', '[`=]'));
    expect([...documented].sort()).toEqual([...settings].sort());
  });

  it('names only real settings in .env.example', () => {
    const named = namesIn(read('.env.example'), '^(?:# )?', '=');
    expect(named).toContain('CONTRACTS_ADMIN_TOKEN');
    expect(named.filter((name) => !settings.has(name))).toEqual([]);
  });

  it('has a Compose file whose apps can be scaled, and get only real settings', () => {
    const { api, reader } = parse(read('docker-compose.yml'), { merge: true }).services;
    for (const { ports, container_name: fixedName, environment } of [api, reader]) {
      expect([ports, fixedName]).toEqual([undefined, undefined]);
      expect(Object.keys(environment).filter((name) => !settings.has(name))).toEqual([]);
    }
  });
});

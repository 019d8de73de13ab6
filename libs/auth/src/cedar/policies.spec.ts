import { describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import {
  authorize,
  authorizeEverywhere,
  type Caller,
  can,
  type Grant,
  mayManageKey,
  reachOf,
} from '#libs/registry';
import { ROOT } from '../../../../test/support/folders.js';
import { newFolder } from '../../../../test/support/installation.js';
import { loadCedarPolicies } from './load.js';
import { CEDAR_SCHEMA } from './schema.js';

function folderWith(files: Record<string, string>): string {
  const folder = newFolder();
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

async function callerUnder(
  text: string,
  grants: Grant[] = [],
  id: string | null = '1',
): Promise<Caller> {
  const policies = await loadCedarPolicies(folderWith({ 'a.cedar': text }));
  const identity = { id, name: 'ann', groups: ['payments'] };
  return { ...identity, grants, policies: policies.of(identity) };
}

const ANY = '(principal, action, resource)';
const ADMIN: Grant[] = [{ role: 'admin' }];

describe('loading', () => {
  it.each([
    ['bad syntax', `// é\n\npermit${ANY} when { x };`, /b\/c\.cedar:3: invalid variable/],
    [
      'an unknown attribute',
      `permit${ANY};\npermit${ANY}\nwhen { resource.nam == "" };`,
      /c\.cedar:3: .*`name`/,
    ],
    [
      'an unknown action',
      'permit(principal, action == Contracts::Action::"write", resource);',
      /c\.cedar:1: .*write/,
    ],
    ['a template', 'permit(principal == ?principal, action, resource);', /c\.cedar:1: .*template/],
  ])('names the file and line of %s', async (_, text, message) => {
    await expect(loadCedarPolicies(folderWith({ 'b/c.cedar': text }))).rejects.toThrow(message);
  });

  it('refuses a place with no policy file, and skips hidden copies', async () => {
    const folder = folderWith({ 'notes.txt': '', '..data/a.cedar': '' });

    await expect(loadCedarPolicies(folder)).rejects.toThrow('no .cedar file');
    await expect(loadCedarPolicies(path.join(folder, 'absent'))).rejects.toThrow('ENOENT');
  });

  it('validates against the schema that the docs ship', () => {
    expect(fs.readFileSync(path.join(ROOT, 'docs/reference/contracts.cedarschema'), 'utf8')).toBe(
      CEDAR_SCHEMA,
    );
  });
});

describe('a policy', () => {
  it('adds to the grants of a group, but gives nothing to whoever has not signed in', async () => {
    const text = `permit(principal in Contracts::Group::"payments", action == Contracts::Action::"propose", resource)
      when { resource.context == ".pay" };`;
    const caller = await callerUnder(text, [{ role: 'reader' }]);

    expect([':.pay:a', ':.pay:', 'a'].map((subject) => can(caller, 'propose', subject))).toEqual([
      true,
      true,
      false,
    ]);
    expect(can(caller, 'read', 'a')).toBe(true);
    expect(can(await callerUnder(`permit${ANY};`, [], null), 'read', 'a')).toBe(false);
  });

  it('beats a role, also on the context and the registry around its subjects, and is named', async () => {
    const caller = await callerUnder(
      `\n@id("no-pay")\nforbid${ANY} when { resource.name like "pay*" };`,
      ADMIN,
    );
    const named = /policy "no-pay" \(a\.cedar:2\) forbids ann/;

    expect(() => authorize(caller, 'read', 'payroll')).toThrow(named);
    expect(() => authorize(caller, 'administer', ':.hr:')).toThrow(named);
    expect(() => authorizeEverywhere(caller, 'administer')).toThrow(named);
    expect([can(caller, 'administer', 'orders'), can(caller, 'read', ':.hr:')]).toEqual([
      true,
      true,
    ]);
  });

  it.each(['permit', 'forbid'])('denies where a %s fails to evaluate', async (effect) => {
    const overflow = 'resource.name == "x" && 9223372036854775807 + 1 > 0';
    const caller = await callerUnder(`${effect}${ANY} when { ${overflow} };`, ADMIN);

    expect(() => authorize(caller, 'read', 'x')).toThrow('at a.cedar:1 failed to evaluate');
    expect(can(caller, 'read', 'y')).toBe(true);
  });

  it('about others leaves an admin the whole registry', async () => {
    const text =
      'forbid(principal == Contracts::Caller::"bob", action, resource) when { resource.name == "x" };';

    expect(reachOf(await callerUnder(text, ADMIN), 'read')).toBe('everything');
  });

  it('cannot be escaped, or borrowed, by making a key', async () => {
    const own: Grant[] = [{ role: 'admin', context: '.team' }];
    const held = await callerUnder(`forbid${ANY} when { resource.name == "x" };`, ADMIN);
    const local = await callerUnder(
      'permit(principal == Contracts::Caller::"ci", action, resource);',
      own,
    );

    expect(mayManageKey(held, { name: 'free', grants: own })).toBe(false);
    expect(mayManageKey(local, { name: 'ci', grants: own })).toBe(false);
    expect(mayManageKey(local, { name: 'other', grants: own })).toBe(true);
  });
});

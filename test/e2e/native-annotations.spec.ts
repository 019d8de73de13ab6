import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import type { Http } from '../support/http.js';
import { install, newFolder, type Installation } from '../support/installation.js';
import { proto } from '../support/protos.js';

const schema = proto(['string id = 1']);
const metadata = { tags: { '**.id': ['PII'] }, properties: { constructor: 'x', owner: 'crm' } };
const encrypt = { name: 'pii', kind: 'TRANSFORM', type: 'ENCRYPT', tags: ['PII'] };
const ruleSet = { domainRules: [encrypt] };

/** A value for each setting that /config takes. */
const CONFIG = {
  compatibility: 'FULL',
  compatibilityPolicy: 'LENIENT',
  compatibilityGroup: 'major',
  defaultMetadata: metadata,
  overrideMetadata: { sensitive: ['owner'] },
  defaultRuleSet: ruleSet,
  overrideRuleSet: { encodingRules: [{ name: 'whole', type: 'ENCRYPT_PAYLOAD' }] },
  alias: 'other',
  normalize: true,
  validateFields: false,
  validateNewSchemas: true,
  validateRules: true,
};

let registry: Installation;
let api: Http;

beforeAll(async () => ({ api } = registry = await install({ CONTRACTS_REVIEW: 'none' })));
afterAll(() => registry.destroy());

describe('metadata and a rule set in a native submission', () => {
  const sent = { schemaType: 'PROTOBUF', schema, metadata, ruleSet };

  it.each([
    ['one', '/contracts', { ...sent, subject: 'one' }],
    ['upload', '/contracts/upload/versions', sent],
    ['batch', '/proposals', { contracts: [{ ...sent, subject: 'batch' }] }],
  ])('are read back through both APIs: %s', async (subject, route, body) => {
    expect((await api.post(route, body)).status).toBe(201);
    for (const read of [`/contracts/${subject}/latest`, `/subjects/${subject}/versions/1`]) {
      const { body: found } = await api.get(read);
      expect([found.metadata, found.ruleSet]).toEqual([metadata, ruleSet]);
    }
  });

  it('get the id that the same registration gets', async () => {
    const untidy = { properties: { b: 2, a: '1' }, sensitive: ['b', 'a', 'b'], tags: null };
    const native = await api.post('/contracts', { ...sent, metadata: untidy, subject: 'native' });
    const registered = await api.post('/subjects/kafka/versions', { ...sent, metadata: untidy });
    expect(native.body).toMatchObject({
      id: registered.body.id,
      metadata: registered.body.metadata,
    });
  });

  it('are null in a read of a version that has none', async () => {
    const { body } = await api.post('/contracts', { subject: 'bare', schema, ruleSet: null });
    expect(body).toMatchObject({ metadata: null, ruleSet: null });
  });

  it.each([
    [{ metadata: [] }, 'must be an object'],
    [{ metadata: { tags: { id: 'PII' } } }, '"metadata.tags.id" must be a list of strings'],
    [{ ruleSet: { domainRules: [encrypt, encrypt] } }, 'Two of the domainRules have one name'],
    [{ ruleSet: { migrationRules: [{ name: 'up', mode: 'READ' }] } }, 'must be one of UPGRADE'],
  ])('are refused as a registration refuses them: %j', async (fault, cause) => {
    const registered = await api.post('/subjects/bad/versions', { ...sent, ...fault });
    expect(registered.body.message).toContain(cause);
    const contracts = [{ ...sent, ...fault, subject: 'bad' }];
    const { status, body } = await api.post('/proposals/check', { contracts });
    expect([status, body.detail]).toEqual([400, expect.stringContaining(cause)]);
    expect(body.detail).toMatch(/^contracts\.0\./);
  });

  it.each([
    [{ ruleSet: { domainRule: [encrypt] } }, 'ruleSet.domainRule'],
    [{ ruleSet: { domainRules: [{ name: 'a', tag: ['PII'] }] } }, 'ruleSet.domainRules.0.tag'],
    [{ metadata: { owner: 'crm' } }, 'metadata.owner'],
  ])('lose no misspelt member in silence: %j', async (fault, member) => {
    const { status, body } = await api.post('/contracts', { subject: 'bad', schema, ...fault });
    expect([status, body.detail]).toEqual([
      400,
      expect.stringContaining(`${member} is not a known`),
    ]);
  });
});

describe('contracts submit', () => {
  it('takes both, and the next version keeps them', async () => {
    const file = `${newFolder()}.proto`;
    const submit = (text: string, ...options: string[]) => {
      fs.writeFileSync(file, text);
      return registry.run('submit', file, '--subject', 'sent', ...options);
    };
    await submit(
      schema,
      '--metadata',
      JSON.stringify(metadata),
      '--rule-set',
      JSON.stringify(ruleSet),
    );
    await submit(proto(['string id = 1', 'bool vip = 2']));
    expect((await api.get('/contracts/sent/latest')).body).toMatchObject({
      version: 2,
      metadata,
      ruleSet,
    });
  });
});

describe('/policy', () => {
  const { compatibility, ...others } = CONFIG;

  it('sets what /config shows, and shows what /config set', async () => {
    expect((await api.put('/policy/a', CONFIG)).body.own).toEqual(CONFIG);
    expect((await api.get('/config/a')).body).toEqual({
      ...others,
      compatibilityLevel: compatibility,
    });
    await api.put('/config/b', CONFIG);
    const { body } = await api.get('/policy/b');
    expect(body).toMatchObject({ ...CONFIG, own: CONFIG });
    expect((await api.put('/policy/b', body)).body).toMatchObject(CONFIG);
  });

  it('changes only the members that it names, within the rules too', async () => {
    const lint = { PACKAGE_DEFINED: 'error' };
    await api.put('/policy/c', {
      normalize: true,
      alias: 'a',
      rules: { lint, subjectPattern: 'c' },
    });
    const patch = { alias: null, rules: { maxBytes: 99, subjectPattern: null } };
    expect((await api.put('/policy/c', patch)).body.own).toEqual({
      normalize: true,
      rules: { lint, maxBytes: 99 },
    });
  });

  it.each([{ compatibilityPolicy: 'LAX' }, { normalize: 'yes' }, { overrideRuleSet: 1 }])(
    'refuses %j, and names the member',
    async (patch) => {
      const { status, body } = await api.put('/policy/d', patch);
      expect([status, body.detail.split(':')[0]]).toEqual([400, Object.keys(patch)[0]]);
    },
  );
});

describe('contracts policy', () => {
  it('has an option for each, reads an object from a file, and shows what is set', async () => {
    const file = newFolder();
    fs.writeFileSync(file, `\ufeff${JSON.stringify(CONFIG.defaultRuleSet)}`);
    const options = Object.entries({ ...CONFIG, defaultRuleSet: `@${file}` }).flatMap(
      ([name, value]) => [
        `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`,
        typeof value === 'string' ? value : JSON.stringify(value),
      ],
    );
    expect((await registry.run('policy', 'e', ...options)).stderr).toBe('');
    expect((await api.get('/policy/e')).body.own).toEqual(CONFIG);

    const { stdout } = await registry.run('policy', 'e', '--inherit', 'compatibilityGroup');
    expect(stdout).toMatch(/^validateFields +false +set here$/m);
    expect(stdout).not.toContain('compatibilityGroup');
  });

  it('lists with --check what a rule would fault, and sets nothing', async () => {
    await api.post('/contracts', { subject: ':.checked:a', schema });
    const check = (type: string) =>
      registry.run('policy', ':.checked:', '--rules', `{"forbiddenTypes": ["${type}"]}`, '--check');
    expect(await check('string')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/:\.checked:a v1\n1 of 1 published contract would be faulted/),
      stderr: expect.stringContaining('string'),
    });
    expect((await check('float')).status).toBe(0);
    expect((await api.get('/policy/:.checked:')).body.own).toEqual({});
  });
});

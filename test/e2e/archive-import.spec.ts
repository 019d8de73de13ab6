import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { CLICK, MONEY, NOTE, ok, ORDER, PING } from '../support/archive.js';
import { startGitHub, type GitHub } from '../support/github/index.js';
import { install, type Installation } from '../support/installation.js';
import { QUICK } from '../support/ledger.js';
import { freePort } from '../support/ports.js';

const TOKEN = 'the-token-of-the-source-0123456789';
const REFUSED_BY_PROTOC = 'syntax = "proto3"; message Old { int32 a = 1; int32 b = 1; }';
const ALL = '/schemas?deleted=true&subjectPrefix=:*:';

describe('contracts import', () => {
  let github: GitHub;
  let source: Installation;
  let target: Installation;

  const register = (subject: string, id: number, version: number, schema: string, more = {}) =>
    ok(
      source.api.post(`/subjects/${encodeURIComponent(subject)}/versions`, {
        id,
        version,
        schema,
        schemaType: 'PROTOBUF',
        ...more,
      }),
    );
  const importing = (subject: string, version = 1) => ({
    references: [{ name: 'shop/money.proto', subject, version }],
  });
  const schemas = async ({ api }: Installation) =>
    (await ok(api.get(ALL))).map((schema: object) => ({ ...schema, ts: undefined }));

  async function run(...more: string[]) {
    const from = ['--from', source.server.url, '--from-token', TOKEN];
    const { status, stdout } = await target.run('import', ...from, '--json', ...more);
    return { status, ...JSON.parse(stdout) };
  }

  beforeAll(async () => {
    github = await startGitHub();
    const asConfluent = { CONTRACTS_REVIEW: 'none', CONTRACTS_ADMIN_TOKEN: TOKEN };
    [source, target] = await Promise.all([
      install(asConfluent),
      install({ ...github.env, ...QUICK }),
    ]);
    await ok(source.api.put('/config/clicks', { compatibility: 'FULL', normalize: true }));
    await ok(source.api.put('/config/:.eu:', { compatibility: 'FORWARD' }));
    await ok(source.api.put('/mode/:.__GLOBAL:', { mode: 'IMPORT' }));
    await register('z/money', 40, 3, MONEY);
    await register('a-orders', 7, 1, ORDER, importing('z/money', 3));
    await register('clicks', 12, 1, CLICK, {
      schemaType: 'AVRO',
      metadata: { properties: { owner: 'web' } },
    });
    await register(':.eu:notes', 7, 2, NOTE, { schemaType: 'JSON' });
    await register('old', 9, 1, REFUSED_BY_PROTOC);
    await register('gone', 20, 1, PING);
    await register('twin', 20, 1, PING);
    await ok(source.api.delete('/subjects/gone'));
  });
  afterAll(async () => {
    await Promise.all([source.destroy(), target.destroy()]);
    await github.stop();
  });

  it('says what is wrong with a source, and repeats no credential', async () => {
    const withPassword = source.server.url.replace('//', '//someone:hunter2@');
    const refused = await target.run('import', '--from', withPassword);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('--from-user') });
    expect(refused.stderr + refused.stdout).not.toContain('hunter2');
    expect(
      (await target.run('import', '--from', `http://127.0.0.1:${await freePort()}`)).status,
    ).toBe(3);
  });

  it('changes nothing in a dry run', async () => {
    const report = await run('--dry-run');
    expect(report).toMatchObject({
      status: 0,
      versions: { added: 7 },
      configs: { added: 2 },
      conflicts: [],
    });
    expect(await schemas(target)).toEqual([]);
    expect((await target.api.get('/config/clicks')).status).toBe(404);
  });

  it('copies ids, versions, references, contexts, configs and what is soft-deleted', async () => {
    const report = await run();
    expect(report).toMatchObject({ status: 0, ids: { compared: 6, different: [] } });
    expect(report.warnings).toEqual([
      { name: 'old_1', detail: expect.stringContaining('does not compile') },
    ]);
    expect(await schemas(target)).toEqual(await schemas(source));
    expect((await ok(target.api.get('/schemas/ids/9'))).schema).toBe(REFUSED_BY_PROTOC);
    for (const path of ['/config/clicks', '/config/:.eu:']) {
      expect(await ok(target.api.get(path))).toEqual(await ok(source.api.get(path)));
    }
    expect(await ok(target.api.get('/audit?action=version.import'))).toHaveLength(7);

    expect(github.pulls()).toMatchObject([{ url: report.url }]);
    github.merge(1);
    expect(await ok(target.api.get('/drift'))).toEqual([]);
  });

  it('catches up when it is run again', async () => {
    await register('twin', 41, 2, PING.replace('}', '  bool more = 2;\n}'));
    await ok(source.api.delete('/subjects/twin/versions/1'));
    const versions = { added: 1, changed: 1, unchanged: 6, conflict: 0 };
    expect(await run()).toMatchObject({ status: 0, versions, configs: { added: 0, changed: 0 } });
    expect(await schemas(target)).toEqual(await schemas(source));
  });

  it('names every conflict, holds back what refers to one, and copies the rest', async () => {
    await ok(target.api.put('/policy/mine', { review: 'none' }));
    expect(
      await ok(
        target.api.post('/contracts', { subject: 'mine', schema: MONEY.replace('64', '32') }),
      ),
    ).toMatchObject({ id: 42 });
    await register('theirs', 42, 1, PING.replace('Ping', 'Pong'));
    await register('mine', 50, 1, MONEY.replace('cents', 'pence'));
    await register('user', 51, 1, ORDER, importing('mine'));
    await register('fine', 52, 1, PING.replace('Ping', 'Fine'));
    const conflicts = [
      { name: 'mine_1', detail: expect.stringContaining('has id 42') },
      { name: 'theirs_1', detail: expect.stringContaining('id 42 is another schema') },
      { name: 'user_1', detail: expect.stringContaining('refers to mine_1') },
    ];
    expect(await run('--dry-run')).toMatchObject({ status: 1, conflicts });
    const report = await run();
    expect(report).toMatchObject({ status: 1, conflicts, versions: { added: 1 } });
    expect(report.ids.different).toHaveLength(3);
    expect(await ok(target.api.get('/schemas/ids/42/subjects'))).toEqual(['mine']);
  });

  it('deletes an importer before its import, as the source has', async () => {
    await ok(source.api.delete('/subjects/a-orders'));
    await ok(source.api.delete('/subjects/z%2Fmoney'));
    expect((await run()).versions).toMatchObject({ changed: 2, conflict: 3 });
  });

  it('compares what a consumer depends on, and says what differs', async () => {
    const numbered = (version: number, more = {}) => ({
      properties: { 'confluent:version': String(version), ...more },
    });
    const first = { subject: 'axon', version: 1, id: 90, schema: CLICK, metadata: numbered(1) };
    const versions = [
      first,
      { ...first, metadata: undefined },
      { ...first, subject: 'axon-twin', version: 4, metadata: numbered(4) },
      { ...first, metadata: numbered(1, { owner: 'web' }) },
      { ...first, schema: CLICK.replace('string', 'bytes') },
    ];
    expect((await ok(target.api.post('/import', { versions }))).versions).toEqual([
      { outcome: 'added', detail: null },
      { outcome: 'unchanged', detail: null },
      { outcome: 'added', detail: null },
      { outcome: 'conflict', detail: expect.stringMatching(/metadata: none here, .*"owner"/) },
      { outcome: 'conflict', detail: expect.stringMatching(/text: .*string.* here, .*bytes/) },
    ]);
  });

  it('sums up a long report, and gives the whole under --json', async () => {
    for (let n = 0; n < 9; n++) await register(`user${n}`, 51, 1, ORDER, importing('mine'));
    const { stdout } = await target.run(
      'import',
      '--from',
      source.server.url,
      '--from-token',
      TOKEN,
      '--dry-run',
    );
    expect(stdout.match(/^conflict: /gm)).toHaveLength(11);
    expect(stdout).toContain('and 2 more');
    expect((await run('--dry-run')).conflicts).toHaveLength(12);
  });

  it('refuses a malformed batch', async () => {
    for (const body of [{ versions: 1 }, { dry_run: true }, 'x']) {
      expect((await target.api.post('/import', body)).status).toBe(400);
    }
    const versions = [{}, { subject: 'a\0', id: 1, version: 1, schema: '1' }];
    const answer = await ok(target.api.post('/import', { versions, configs: [{ subject: '\0' }] }));
    expect([...answer.versions, ...answer.configs]).toMatchObject(
      Array(3).fill({ outcome: 'conflict' }),
    );
  });
});

import { beforeAll, describe, expect, it } from '@jest/globals';
import { INSTALL_TIMEOUT_MS, NEEDS, nodeClient, pythonClient } from '../../clients/run.js';
import { ADMIN_TOKEN, bearer, withKey } from '../../support/access/callers.js';
import { avro, confluent, refused, serveConfluent } from '../../support/confluent.js';
import { http } from '../../support/http.js';
import { describeNeeding } from '../../support/requirements.js';

const admin = serveConfluent({ CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN }, bearer(ADMIN_TOKEN));
const USER = avro(['id']);
const SECRET = avro(['secret'], 'Secret');
const REFERRER = {
  schema: '["Secret"]',
  references: [{ name: 'Secret', subject: 'hr.secret', version: 1 }],
};

async function holderOf(name: string, grant: object) {
  const key = await withKey(admin, { name, grants: [grant] });
  return { ...confluent(key), basic: `${name}:${key.key}` };
}

let reader, writer, secret;

beforeAll(async () => {
  reader = await holderOf('reader', { role: 'reader', subjects: 'pay.*' });
  writer = await holderOf('writer', { role: 'writer', subjects: 'pay.*' });
  await admin.ok(admin.put('/mode', { mode: 'IMPORT' }));
  await admin.register('pay.users-value', { ...USER, id: 1 });
  secret = await admin.register('hr.secret', { ...SECRET, id: 2 });
  await admin.register('pay.referrer', { ...REFERRER, id: 3 });
  await admin.ok(admin.delete('/mode'));
});

describe('grants', () => {
  it("refuse in Confluent's shape", async () => {
    await refused(http(admin.url).get('/subjects'), 40101);
    await refused(reader.get('/subjects/hr.secret/versions'), 40301);
  });

  it('hold on lists, ids, guids, references and aliases', async () => {
    await admin.configure('pay.door', { alias: 'hr.secret' });

    expect(await reader.read('/subjects')).toEqual(['pay.referrer', 'pay.users-value']);
    expect(await reader.read('/schemas?subjectPrefix=pay.d&aliases=true')).toEqual([]);
    expect(await reader.read(`/schemas/guids/${secret.guid}/ids`)).toEqual([]);
    for (const path of [
      '/schemas/ids/2',
      '/schemas/ids/2/subjects',
      '/schemas/ids/2?subject=pay.door',
      '/schemas/ids/3?format=resolved',
      `/schemas/guids/${secret.guid}`,
      '/subjects/pay.door/versions/1',
      '/config/hr.secret?defaultToGlobal=true',
    ]) {
      await refused(reader.get(path), 40301);
    }
    await refused(writer.submit('pay.thief', REFERRER), 40301);
    await refused(writer.post('/compatibility/subjects/pay.thief/versions', REFERRER), 40301);
    await reader.read('/subjects/google%2Fapi%2Fhttp.proto/versions/1');
  });

  it('let a reader register only what is published', async () => {
    expect(await reader.register('pay.users-value', USER)).toMatchObject({ id: 1 });
    await refused(reader.submit('pay.users-value', avro(['id', 'more?'])), 40301);
  });

  it('let a writer propose, which a reviewer then approves locally', async () => {
    const message = await refused(writer.submit('pay.new', avro(['new'])), 42205);
    const [, id] = /`contracts approve (\d+)`/.exec(message) ?? [];
    await admin.ok(admin.post(`/proposals/${id}/approve`));

    expect(await writer.register('pay.new', avro(['new']))).toMatchObject({ id: 4 });
  });

  it('keep config, mode, import and permanent deletes for admins', async () => {
    await writer.configure('pay.users-value', { compatibility: 'BACKWARD' });
    await refused(admin.get('/config/pay.users-value'), 40408);
    await refused(writer.put('/config/pay.users-value', { compatibility: 'NONE' }), 40301);
    await refused(writer.put('/config/pay.x', { compatibility: 'BACKWARD', alias: 'y' }), 40301);
    await refused(writer.put('/mode/pay.x', { mode: 'IMPORT' }), 40301);
    await refused(writer.delete('/subjects/pay.users-value?permanent=true'), 40301);

    await admin.ok(admin.put('/mode/pay.x', { mode: 'IMPORT' }));
    await refused(writer.submit('pay.x', { ...avro(['x']), id: 9 }), 40301);
    await admin.register('pay.x', { ...avro(['x']), id: 9 });
    await refused(writer.delete('/subjects/pay.x'), 42205);
    expect(await admin.read('/audit?subject=pay.x')).toContainEqual(
      expect.objectContaining({ action: 'version.import' }),
    );
  });
});

describeNeeding([...NEEDS.python, ...NEEDS.node], 'stock clients with Basic credentials', () => {
  let python, node;
  beforeAll(async () => {
    [python, node] = await Promise.all([pythonClient(), nodeClient()]);
  }, INSTALL_TIMEOUT_MS);

  it('produce and consume, and are refused without them', async () => {
    const value = { id: 'u-1' };
    const job = { url: admin.url, topic: 'pay.users', schemaType: 'AVRO', ...USER };
    const writing = { ...job, value, autoRegister: true };
    const [written, stranger] = await python({ ...writing, basic: reader.basic }, writing);

    expect(stranger.error).toContain('401');
    expect(
      await node(
        { ...writing, kafkajs: true, basic: writer.basic },
        { ...job, kafkajs: true, basic: reader.basic, bytes: written.bytes },
      ),
    ).toEqual([written, { value }]);
  });
});

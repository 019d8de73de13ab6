import { beforeAll, describe, expect, it } from '@jest/globals';
import {
  descriptorIndexes,
  javaIndexes,
  printedByJava,
} from '../../../libs/formats/src/protobuf/testing/clients.js';
import { compiled } from '../../../libs/formats/src/protobuf/testing/compile.js';
import { at, protobuf, refused, serveConfluent } from '../../support/confluent.js';

const file = (...members: string[]) =>
  `syntax = "proto3";\npackage shop;\nmessage Order {\n${members.join('\n')}\n}\n`;
const map = (number: number) => `map<string, string> m${number} = ${number};`;
const message = (name: string) => `message ${name} { string id = 1; }`;

const EVENTS = file(map(1), message('Created'), message('Cancelled'));
/** It has more layouts than there are numbers for. */
const LARGE = [1, 2, 3, 4, 5, 6].flatMap((number) => [map(number), message(`N${number}`)]);

const fromJava = async (text: string) => protobuf(printedByJava((await compiled(text)).artifact));

describe('a producer that counts map entries', () => {
  const api = serveConfluent();

  async function publish(subject: string, schema: string) {
    const { body } = await api.post('/contracts', { subject, schema });
    await api.ok(api.post(`/proposals/${body.proposal.id}/approve`));
    return api.read(`${at(subject)}/versions/latest`);
  }

  async function expectReadAsWritten(sent, address: string) {
    const { schema: text } = await api.read(address);
    const { schema: base64 } = await api.read(`${address}?format=serialized`);
    const written = Object.fromEntries(javaIndexes(sent.schema));
    expect(Object.fromEntries(javaIndexes(text))).toMatchObject(written);
    expect(Object.fromEntries(descriptorIndexes(Buffer.from(base64, 'base64')))).toEqual(written);
  }

  let own, sent, found;
  beforeAll(async () => {
    own = await publish('events', EVENTS);
    sent = await fromJava(EVENTS);
    found = await api.ok(api.lookUp('events', sent));
  });

  it('gets another id and guid for the same version', async () => {
    expect([own.id, found.id, found.version]).toEqual([1, 2_010_000_001, 1]);
    expect(found.guid).toBe(`${own.guid.slice(0, -2)}${found.guid.slice(-2)}`);
    await expectReadAsWritten(sent, `/schemas/ids/${found.id}`);
    await expectReadAsWritten(sent, `/schemas/guids/${found.guid}`);
    expect(await api.read(`/schemas/ids/${found.id}/versions`)).toEqual([
      { subject: 'events', version: 1 },
    ]);
    expect(await api.read(`/schemas/guids/${found.guid}/ids`)).toEqual([
      { context: '.', id: found.id },
    ]);
  });

  it("leaves the version's own id, guid and text as the release served them", async () => {
    expect(await api.read(`${at('events')}/versions/latest`)).toEqual(own);
    expect(await api.read('/schemas/ids/1')).toMatchObject({
      guid: '379cc2dc-755d-40e8-c29e-afeb2def23c2',
      schema: expect.stringMatching(
        /Order \{\n {2}map<string, string> m1 = 1;\n\n {2}message Created/,
      ),
    });
    expect((await api.ok(api.lookUp('events', protobuf(EVENTS)))).id).toBe(1);
    expect(await api.read('/schemas?subjectPrefix=events')).toMatchObject([{ id: 1 }]);
  });

  it('finds the version by the text of that id, as a consumer does', async () => {
    const again = await api.ok(api.lookUp('events', protobuf(found.schema), '?deleted=true'));
    expect(again).toEqual(found);
  });

  it('knows no id of a layout that does not exist', async () => {
    const plain = await publish('plain', file('string id = 1;'));
    for (const id of [2_010_000_000 + plain.id, 2_050_000_001, 2_010_999_999, 2_147_483_647]) {
      await refused(api.get(`/schemas/ids/${id}`), 40403);
      await refused(api.get(`/schemas/ids/${id}/versions`), 40403);
    }
    const last = parseInt(own.guid.slice(-2), 16) ^ 0xf0;
    const guid = own.guid.slice(0, -2) + last.toString(16).padStart(2, '0');
    await refused(api.get(`/schemas/guids/${guid}`), 40403);
    expect(await api.read(`/schemas/guids/${guid}/ids`)).toEqual([]);
  });

  it('keeps a large layout when a later file with the same id has another', async () => {
    const large = await fromJava(file(...LARGE));
    const first = await publish('large', file(...LARGE));
    const { id } = await api.ok(api.lookUp('large', large));
    const moved = file(message('N1'), map(1), ...LARGE.slice(2));
    expect((await publish('a-copy', moved)).id).toBe(first.id);

    expect(id).toBe(2_100_000_000 + first.id);
    await expectReadAsWritten(large, `/schemas/ids/${id}`);
    expect(await refused(api.lookUp('a-copy', await fromJava(moved)), 42205)).toContain(
      'read as other messages',
    );
  });

  it("gets Confluent's ids for what it registers without review", async () => {
    await api.ok(api.put('/policy/:.open:', { review: 'none' }));
    const between = await fromJava(file(message('Created'), map(1), message('Cancelled')));
    const { id } = await api.register(':.open:a', between);
    const normalized = await api.register(':.open:b', between, '?normalize=true');

    expect([id, normalized.id]).toEqual([1, 2]);
    await expectReadAsWritten(between, '/contexts/open/schemas/ids/1');
    expect(javaIndexes(normalized.schema)).toEqual(javaIndexes(between.schema, true));
  });

  it('finds a text without review by the exponent that was served', async () => {
    await api.ok(api.put('/policy/:.open:', { review: 'none' }));
    const text = 'message M { optional float f = 1 [default = 1e+10]; }';
    const { id, schema } = await api.register(':.open:exponent', protobuf(text));

    expect(schema).toContain('default = 1e10');
    for (const form of [text, schema]) {
      expect((await api.register(':.open:exponent', protobuf(form))).id).toBe(id);
    }
  });
});

import { beforeAll, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { javaIndexes } from '../../../libs/formats/src/protobuf/testing/clients.js';
import { CLIENTS } from '../../clients/install.js';
import { INSTALL_TIMEOUT_MS, NEEDS, parsedByJava } from '../../clients/run.js';
import { at, protobuf, serveConfluent } from '../../support/confluent.js';
import { describeNeeding } from '../../support/requirements.js';

/** What Confluent's Java serializers 8.3.1 sent, for model-written schemas. */
const { sources, cases } = JSON.parse(
  fs.readFileSync(path.join(CLIENTS, 'java/fixtures/recordings.json'), 'utf8'),
);

/** The imports that Java brings itself, of those that the recordings have. */
const KNOWN_TO_JAVA = /^google\/(protobuf\/\w+|type\/(money|decimal))\.proto$/;
/** These fail inside Java, whatever is served. Their contracts get a warning that says so. */
const WARNED = {
  'ed23plain lookup': 'JAVA_SUPPORTED',
  'ed23plain latest': 'JAVA_SUPPORTED',
  'twogroup latest': 'JAVA_NO_GROUPS',
};

const subjectOf = (file: string) =>
  file.startsWith('acme/common/') ? file : `${path.basename(file, '.proto')}-value`;
const isEntry = (name: string) => name.endsWith('Entry');

describeNeeding(NEEDS.java, "the recordings of Confluent's Java serializers", () => {
  const api = serveConfluent();
  const recordings = cases.map((each) => ({
    ...each,
    title: `${each.name} ${each.sentBy[0].split('/')[1]}`,
  }));
  const replays = new Map();
  let findings;
  let parsed;

  /** The texts that a consumer fetches for an id, its own first, and the imports that it lacks. */
  async function fetchAll(schema) {
    const imports = Array.from(schema.schema.matchAll(/^import .*"(.+)";/gm), ([, name]) => name);
    const named = (schema.references ?? []).map(({ name }) => name);
    const missing = imports.filter((name) => !named.includes(name) && !KNOWN_TO_JAVA.test(name));
    const texts = [schema.schema];
    for (const { subject, version } of schema.references ?? []) {
      const more = await fetchAll(
        await api.read(`${at(subject)}/versions/${version}?deleted=true`),
      );
      texts.push(...more.texts);
      missing.push(...more.missing);
    }
    return { texts, missing };
  }

  async function replay({ source, requests }) {
    const own = at(subjectOf(source));
    const refused = [];
    let producer;
    for (const { method, path: recorded, body } of requests) {
      const address = recorded.replace(/ids\/\d+/, `ids/${producer?.id}`);
      const answer = await api.send(method, address, body);
      if (answer.status !== 200) refused.push(`${method} ${address}: ${answer.text}`);
      else if (address.startsWith(own)) {
        // A lookup counts by the producer's own text, and `latest` by the one that is served.
        producer ??= { id: answer.body.id, text: (body ?? answer.body).schema };
      }
    }
    const served = producer && (await fetchAll(await api.read(`/schemas/ids/${producer.id}`)));
    return { refused, producer, ...served };
  }

  beforeAll(async () => {
    const contracts = Object.entries(sources).map(([file, schema]) => ({
      subject: subjectOf(file),
      path: file,
      schema,
    }));
    ({ findings } = (await api.post('/proposals', { contracts })).body);
    await api.ok(api.post('/proposals/1/approve'));
    for (const each of recordings) replays.set(each.title, await replay(each));
    const texts = [...new Set([...replays.values()].flatMap((each) => each.texts ?? []))];
    const results = await parsedByJava(texts);
    parsed = new Map(texts.map((text, index) => [text, results[index]]));
  }, INSTALL_TIMEOUT_MS);

  it.each(recordings.filter(({ title }) => !(title in WARNED)))(
    '$title: every message is read as it was written',
    ({ title }) => {
      const { refused, producer, texts, missing } = replays.get(title);
      expect({ refused, missing }).toEqual({ refused: [], missing: [] });
      expect(texts.map((text) => parsed.get(text))).toEqual(texts.map(() => expect.any(Map)));

      const written = [...javaIndexes(producer.text)].filter(([, name]) => !isEntry(name));
      expect(written).not.toEqual([]);
      expect(written.map(([index]) => [index, parsed.get(texts[0]).get(index)])).toEqual(written);
    },
  );

  it('warns of what Java cannot use, and of nothing else', () => {
    const warned = findings
      .filter(({ rule }) => rule.startsWith('JAVA_'))
      .map(({ subject, rule, severity }) => `${subject} ${rule} ${severity}`);
    const expected = Object.entries(WARNED).map(
      ([title, rule]) => `${title.split(' ')[0]}-value ${rule} warning`,
    );
    expect(new Set(warned)).toEqual(new Set(expected));
  });

  it('opens no proposal for a producer that registers the same', async () => {
    for (const { title, source, requests } of recordings) {
      if (title in WARNED || !title.endsWith('lookup')) continue;
      const subject = subjectOf(source);
      const { body } = requests.find((request) => request.path.startsWith(`${at(subject)}?`));
      expect((await api.register(subject, body)).id).toBe(replays.get(title).producer.id);
    }
    expect(await api.read('/proposals')).toHaveLength(1);
  });

  it("reads an import by its path, and a team's copy of protovalidate before ours", async () => {
    const file = 'buf/validate/validate.proto';
    const schema = 'syntax = "proto3"; package buf.validate; message Copy {}';
    expect(await api.read(`${at(file)}/versions/latest`)).toMatchObject({ id: 0 });
    const { body } = await api.post('/contracts', { subject: 'validate', path: file, schema });
    await api.ok(api.post(`/proposals/${body.proposal.id}/approve`));

    const copy = await api.read(`${at('validate')}/versions/1`);
    expect(await api.read(`${at(file)}/versions`)).toEqual([1]);
    expect(await api.read(`${at(file)}/versions/1`)).toEqual(copy);
    expect(await api.read(`${at(file)}/versions/latest`)).toEqual(copy);
    expect(await api.ok(api.lookUp(file, protobuf(schema)))).toEqual(copy);
  });
});

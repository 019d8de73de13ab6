import { describe, expect, it } from '@jest/globals';
import { at, avro, confluent, protobuf, refused } from '../../support/confluent.js';
import { proto } from '../../support/protos.js';
import { ReviewStage, V1, V2 } from '../../support/review.js';

const stage = new ReviewStage();
const api = () => confluent(stage.api);

/** Expects the answer that names a proposal, and gives that proposal. */
async function awaitsReview(answer) {
  const message = await refused(answer, 42205);
  const proposal = await stage.proposal(Number(/proposal (\d+)/.exec(message)?.[1]));
  expect(proposal.state).toBe('open');
  return { ...proposal, message, number: await stage.pullNumber(proposal.id) };
}

async function merge({ id, number }) {
  stage.github.merge(number);
  await stage.reaches(id, 'merged');
}

describe('registering under review', () => {
  it('opens one proposal however often it is asked, and gives the id after the merge', async () => {
    const forms = [V1, `// A comment.\n${V1}`, proto(['string domain = 2', 'string id = 1'])];
    const register = (schema: string) => api().submit('new', protobuf(schema));
    const answers = await Promise.all([...forms, ...forms].map((f) => awaitsReview(register(f))));

    expect(new Set(answers.map(({ id }) => id)).size).toBe(1);
    const [proposal] = answers;
    expect(await refused(register(V1), 42205)).toContain((await stage.proposal(proposal.id)).url);
    await merge(proposal);
    const { id } = await stage.latest('new');
    for (const form of forms) {
      expect(await api().ok(register(form))).toMatchObject({ id, version: 1 });
      expect(await api().ok(api().lookUp('new', protobuf(form)))).toMatchObject({ id });
    }
  });

  it('names a rejected pull request, and opens no other', async () => {
    const { id, number } = await awaitsReview(api().submit('unwanted', avro(['a'])));
    stage.github.close(number);
    const { url } = await stage.reaches(id, 'rejected');

    const message = await refused(api().submit('unwanted', avro(['a'])), 42205);
    expect(message).toContain(`was rejected in proposal ${id}: ${url}`);
    expect(await api().read('/contracts/unwanted/history')).toHaveLength(1);
  });

  it('refuses a break before review, by every class that is enforced', async () => {
    await stage.publish('strict');

    await refused(api().submit('strict', protobuf(proto(['string id = 1']))), 409);
    expect(await api().read('/contracts/strict/history')).toHaveLength(1);
  });

  it('finds a contract whose import is named by another subject of the same meaning', async () => {
    const money = proto(['int32 cents = 1'], { message: 'Money' });
    const price = proto(['Money money = 1'], { message: 'Price', imports: ['money.proto'] });
    await stage.publish('money.proto', money);
    await stage.publish('price', price);
    await stage.publish('copy', `// A copy.\n${money}`);
    const references = [{ name: 'money.proto', subject: 'copy', version: 1 }];

    expect(await api().register('price', { ...protobuf(price), references })).toMatchObject({
      version: 1,
      references: [{ name: 'money.proto', subject: 'money.proto', version: 1 }],
    });
  });

  it("answers for a built-in import with our text, never the client's", async () => {
    const name = 'google/api/annotations.proto';
    const answer = await api().register(name, protobuf('message Smuggled {}'));

    expect(answer.schema).toContain('package google.api;');
    expect(await api().read(`${at(name)}/versions/1`)).toMatchObject({
      schema: answer.schema,
      references: [{ name: 'google/api/http.proto', subject: 'google/api/http.proto', version: 1 }],
    });
    expect(await api().read('/subjects')).not.toContain(name);
  });

  it('rewrites a spelt-out map for a Kafka client, and for nobody else', async () => {
    const schema = `syntax = "proto3";
      message A {
        repeated MEntry m = 1;
        message MEntry { option map_entry = true; bool key = 1; bool value = 2; }
      }`;
    await awaitsReview(api().submit('java', protobuf(schema)));
    const pending = await api().read('/contracts/java/versions/1?preview=true');
    expect(pending.schema).toContain('map<bool, bool> m = 1;');

    const native = await api().post('/contracts', { subject: 'native/java', path: 'java', schema });
    expect([native.status, native.text]).toEqual([422, expect.stringContaining('map_entry')]);
  });

  it('sends new tags to review too', async () => {
    await stage.publish('tagged', avro(['a']).schema, { schemaType: 'AVRO' });
    const schemaEntity = { entityPath: 'User.a', entityType: 'sr_field' };
    const tag = () =>
      api().post('/subjects/tagged/versions/1/tags', {
        tagsToAdd: [{ schemaEntity, tags: ['X'] }],
      });

    const proposal = await awaitsReview(tag());
    expect((await awaitsReview(tag())).id).toBe(proposal.id);
    await merge(proposal);
    expect(await api().ok(tag())).toMatchObject({ version: 2 });
  });
});

describe('what is not published', () => {
  it('shows in no lookup, listing, flag or id', async () => {
    await stage.publish('seen');
    const { id } = await stage.latest('seen');
    const everything = async () => {
      const paths = [
        ...['/subjects?deleted=true', '/subjects?deletedOnly=true', '/contexts'],
        ...['/schemas?subjectPrefix=:*:&deleted=true', `/schemas/ids/${id}?fetchMaxId=true`],
        ...[`/schemas/ids/${id + 1}`, `/schemas/ids/${id}/versions?deleted=true`],
        ...['', '/2', '/2/schema', '/latest', '/1/referencedby'].map(
          (rest) => `/subjects/seen/versions${rest}?deleted=true`,
        ),
        '/subjects/:.hidden:a/versions?deleted=true',
      ];
      const references = [{ name: 'x.proto', subject: 'seen', version: 2 }];
      const answers = await Promise.all([
        ...paths.map((path) => api().get(path)),
        api().lookUp('seen', protobuf(V2), '?deleted=true'),
        api().post('/compatibility/subjects/seen/versions?verbose=true', protobuf(V1)),
        api().post('/compatibility/subjects/seen/versions/2', protobuf(V1)),
        api().submit('referrer', { ...protobuf(V1), references }),
        api().delete('/subjects/seen/versions/2'),
      ]);
      return answers.map(({ text }) => text);
    };
    const before = await everything();

    const pending = await stage.propose('seen', V2);
    const withdrawn = await stage.submit(':.hidden:a');
    await stage.submit(
      'importer',
      proto(['GetUser user = 1'], { message: 'I', imports: ['seen'] }),
    );
    expect(await everything()).toEqual(before);

    stage.github.close(pending.number);
    await stage.reaches(pending.id, 'rejected');
    await api().ok(api().delete(`/proposals/${withdrawn.id}`));
    expect(await everything()).toEqual(before);
  });

  it('is not made up for by another context', async () => {
    await api().ok(api().put('/policy/:.free:', { review: 'none' }));
    await api().register(':.free:borrowed', avro(['b']));

    await refused(api().get('/subjects/borrowed/versions/latest'), 40401);
    await refused(api().lookUp('borrowed', avro(['b'])), 40401);
    expect((await api().read('/schemas/ids/1?subject=borrowed')).subject).toBe('new');
  });

  it('includes a disabled version, but for its id and number', async () => {
    await stage.publish('off');
    await stage.publish('off', V2);
    const { id } = await api().register('off', protobuf(V2));
    await api().ok(api().post('/contracts/off/versions/2/disable'));

    expect(await api().read('/subjects/off/versions/latest')).toMatchObject({ version: 1 });
    await refused(api().lookUp('off', protobuf(V2)), 40403);
    expect(await refused(api().submit('off', protobuf(V2)), 42205)).toContain('disabled');
    expect(await api().read(`/schemas/ids/${id}`)).toMatchObject({ version: 2 });
  });
});

describe('deleting under review', () => {
  it('goes to review, allows a permanent delete after it, and never reuses the number', async () => {
    await stage.publish('old', proto(['string old = 1']));
    const importer = await stage.submit('late', proto([], { message: 'L', imports: ['old'] }));
    await refused(api().delete('/subjects/old'), 42206);
    await api().ok(api().delete(`/proposals/${importer.id}`));

    const proposal = await awaitsReview(api().delete('/subjects/old/versions/1'));
    expect((await awaitsReview(api().delete('/subjects/old/versions/1'))).id).toBe(proposal.id);
    await refused(api().delete('/subjects/old?permanent=true'), 40405);
    expect(await api().read('/subjects/old/versions')).toEqual([1]);

    await merge(proposal);
    expect(await api().ok(api().delete('/subjects/old?permanent=true'))).toEqual([1]);
    await api().read(`/proposals/${importer.id}`);
    const again = await awaitsReview(api().submit('old', protobuf(V1)));
    expect(again.title).toBe('Add contract old_2');
  });
});

describe('config under review', () => {
  it('keeps an inherited level when another key is configured', async () => {
    await api().configure(':.careful:', { compatibility: 'FULL' });
    await api().configure(':.careful:a', { normalize: true });

    expect(await api().read('/config/:.careful:a')).toMatchObject({ compatibilityLevel: 'FULL' });
  });

  it("shows the registry's policy at /config", async () => {
    await api().ok(api().put('/policy', { compatibility: 'FORWARD' }));

    expect(await api().read('/config')).toEqual({ compatibilityLevel: 'FORWARD' });
    await api().ok(api().delete('/policy'));
  });
});

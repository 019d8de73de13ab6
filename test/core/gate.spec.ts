import { describe, expect, it } from '@jest/globals';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();
const ID = 'string id = 1';

describe('the gate', () => {
  it('serves nothing, and gives no id, until the merge', async () => {
    const { proposalId, id } = await core.submit('gated', [ID]);
    expect(id).toBeNull();
    expect((await refusal(core.latest('gated'))).code).toBe('version-not-published');
    expect(await core.registry.contracts.subjects(ADMIN, { prefix: 'gated' })).toEqual([]);

    await core.merge(proposalId);
    expect(await core.latest('gated')).toMatchObject({ version: 1, id: expect.any(Number) });
    expect(await core.registry.contracts.subjects(ADMIN, { prefix: 'gated' })).toEqual(['gated']);
  });

  it('never gives a rejected or withdrawn number again', async () => {
    await core.reject((await core.submit('numbers', [ID])).proposalId);
    await core.registry.proposals.withdraw(ADMIN, (await core.submit('numbers', [ID])).proposalId);
    await core.publish('numbers', [ID]);
    expect(await core.history('numbers')).toEqual([
      '1 rejected 1.0.0',
      '2 withdrawn 1.0.0',
      '3 published 1.0.0',
    ]);
    expect(await core.registry.contracts.versions(ADMIN, 'numbers', {})).toEqual([3]);
  });

  it('keeps a withdrawn proposal withdrawn though it is merged anyway', async () => {
    const { proposalId } = await core.submit('late', [ID]);
    await core.registry.proposals.withdraw(ADMIN, proposalId);
    expect((await core.merge(proposalId)).state).toBe('withdrawn');
    expect((await core.get('late', 1)).id).toBeNull();
  });

  it('has the database refuse an id without publication, and an id for other content', async () => {
    const { id } = await core.publish('constrained', [ID]);
    await core.submit('constrained', [ID, 'bool more = 2']);
    const set = (values: string) =>
      core.database.query(
        `UPDATE versions SET ${values} WHERE subject = 'constrained' AND version = 2`,
      );
    await expect(set(`state = 'published'`)).rejects.toThrow('only_publication_gives_an_id');
    await expect(
      set(`state = 'published', published_at = now(), schema_id = ${id}`),
    ).rejects.toThrow('an_id_keeps_its_content');
  });

  it('shares an id between identical schemas of a context, and counts each context from 1', async () => {
    const text = proto([ID], { message: 'Shared' });
    const first = await core.publish(':.ids:a', text);
    const commented = await core.publish(':.ids:b', `// A comment.\n${text}`);
    const other = await core.publish(':.ids:c', [ID]);
    expect([first.id, commented.id, other.id]).toEqual([1, 1, 2]);
    expect(commented.text).toContain('// A comment.');
    expect((await core.publish(':.more:a', [ID])).id).toBe(1);
  });

  it('commits the events with the proposal, and none with a refusal', async () => {
    const { id, proposalId, text } = await core.publish('events', [ID]);
    await refusal(core.submit('events', proto([ID], { package: 'other' })));
    const common = {
      proposalId,
      subject: 'events',
      version: 1,
      schemaType: 'PROTOBUF',
      schema: text,
    };
    expect(await core.events('events')).toMatchObject([
      { ...common, type: 'contract-created' },
      { ...common, type: 'contract-reviewed', action: 'add', state: 'published', id },
    ]);
  });
});

describe('submitting the same again', () => {
  it('finds the pending or latest version, whatever the line ends', async () => {
    const text = proto([ID]);
    const { proposalId } = await core.submit('same', text);
    const windows = text.trimEnd().replaceAll('\n', '\r\n');
    expect(await core.submit('same', windows)).toMatchObject({ isNew: false, state: 'pending' });
    await core.merge(proposalId);
    expect(await core.submit('same', windows)).toMatchObject({ isNew: false, state: 'published' });
    expect(await core.submit('same', text, { path: 'elsewhere' })).toMatchObject({ version: 2 });
  });

  it('takes a revert as a new version with the old id', async () => {
    const first = await core.publish('revert', [ID]);
    await core.publish('revert', ['string id = 1 [deprecated = true]']);
    expect(await core.publish('revert', [ID])).toMatchObject({ version: 3, id: first.id });
  });

  it('makes one version of simultaneous equal submissions', async () => {
    const all = await Promise.all(Array.from({ length: 8 }, () => core.submit('race', [ID])));
    expect(all.filter(({ isNew }) => isNew)).toHaveLength(1);
    expect(await core.history('race')).toEqual(['1 pending 1.0.0']);
  });

  it('lets one of simultaneous conflicting submissions through', async () => {
    const types = ['string', 'double', 'float', 'fixed32', 'sint64'];
    const results = await Promise.allSettled(
      types.map((type) => core.submit('clash', [`${type} x = 1`])),
    );
    expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
  });

  it('numbers subjects that differ only in letter case apart', async () => {
    const inputs = ['Twin', 'twin', 'TWIN'].map((subject) => ({ subject, schema: proto([ID]) }));
    const { proposal } = await core.registry.submissions.submit(ADMIN, inputs);
    expect(proposal?.changes.map(({ caseCollisionIndex }) => caseCollisionIndex).sort()).toEqual([
      0, 1, 2,
    ]);
  });
});

describe('the check at merge', () => {
  it('publishes the bytes that landed, with the label that is true of them', async () => {
    await core.publish('edited', [ID]);
    const { proposalId } = await core.submit('edited', [ID, 'bool a = 2']);
    const edit = proto(['string renamed = 1', 'bool b = 2']);
    expect((await core.merge(proposalId, { edited: edit })).state).toBe('merged');
    expect(await core.latest('edited')).toMatchObject({ text: edit, semver: '1.1.0' });
  });

  it.each([
    ['breaks', proto(['double id = 1']), 'FIELD_WIRE_COMPATIBLE_TYPE'],
    ['does not compile', 'message {', 'INVALID_SCHEMA'],
    ['is missing', null, 'CHANGE_MISSING'],
    ['is too large', ' '.repeat(6 * 2 ** 20), 'FILE_REFUSED'],
  ])('fails a proposal whose file %s', async (subject, edit, rule) => {
    await core.publish(subject, [ID]);
    const { proposalId } = await core.submit(subject, [ID, 'bool a = 2']);
    const { state, findings } = await core.merge(proposalId, { [subject]: edit });
    expect([state, findings[0]?.rule]).toEqual(['failed', rule]);
    expect(await core.history(subject)).toEqual(['1 published 1.0.0', '2 failed 1.0.1']);
  });

  it('applies a proposal of several contracts all or not at all', async () => {
    const inputs = ['all', 'none'].map((subject) => ({ subject, schema: proto([ID]) }));
    const { proposal } = await core.registry.submissions.submit(ADMIN, inputs);
    expect(proposal?.title).toBe('Add 2 contracts');
    await core.merge(proposal!.id, { none: null });
    expect(await core.history('all')).toEqual(['1 failed 1.0.0']);
  });

  it('opens a rejected proposal again only if it still passes', async () => {
    await core.publish('reopened', [ID]);
    const second = await core.submit('reopened', [ID, 'bool a = 2']);
    await core.reject(second.proposalId);
    const third = await core.submit('reopened', [ID, 'string a = 2']);
    expect((await core.registry.reviews.reopen(second.proposalId)).ok).toBe(false);

    await core.reject(third.proposalId);
    await core.submit('reopened', [ID, 'bool a = 2', 'bool b = 3']);
    expect((await core.registry.reviews.reopen(second.proposalId)).ok).toBe(true);
    expect(await core.history('reopened')).toEqual([
      '1 published 1.0.0',
      '2 pending 1.0.1',
      '3 rejected 1.0.1',
      '4 pending 1.0.2',
    ]);
  });
});

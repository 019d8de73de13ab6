import { describe, expect, it } from '@jest/globals';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();
const ID = 'string id = 1';
const at = (subject: string, version: number) => ({ subject, selector: { version } });
const rulesOf = ({ changes }: { changes: { findings: { rule: string }[] }[] }) =>
  changes.flatMap(({ findings }) => findings.map(({ rule }) => rule));

describe('a deletion', () => {
  it('leaves the version served until its merge, and is asked for once', async () => {
    await core.publish('served', [ID]);
    await core.publish('served', [ID, 'bool a = 2']);
    const proposal = await core.proposeDeletion('served', 2);
    expect(proposal.title).toBe('Delete contract served_2');
    expect(rulesOf(proposal)).toEqual(['LATEST_MOVES_BACK']);
    expect((await core.proposeDeletion('served', 2)).id).toBe(proposal.id);
    expect((await core.latest('served')).version).toBe(2);

    await core.merge(proposal.id);
    expect((await core.latest('served')).version).toBe(1);
    expect(await core.get('served', 2)).toMatchObject({ state: 'deleted', id: expect.any(Number) });
  });

  it('warns of what it would do now, not when it was proposed', async () => {
    await core.publish('moving', [ID]);
    await core.publish('moving', [ID, 'bool a = 2']);
    await core.publish('moving', [ID, 'bool a = 2', 'bool b = 3']);
    const proposal = await core.proposeDeletion('moving', 2);
    expect(rulesOf(proposal)).toEqual([]);
    await core.delete('moving', 3);
    expect(rulesOf(await core.registry.reviews.details(proposal.id))).toEqual([
      'LATEST_MOVES_BACK',
    ]);
  });

  it('fails if the merge leaves the file there', async () => {
    const { text } = await core.publish('kept', [ID]);
    const { id } = await core.proposeDeletion('kept', 1);
    expect((await core.merge(id, { kept: text })).state).toBe('failed');
    expect((await core.latest('kept')).version).toBe(1);
  });

  it('says when it makes neighbours of incompatible versions', async () => {
    await core.setPolicy('bridge', { enforce: ['confluent'] });
    await core.publish('bridge', [ID, 'bool a = 2']);
    await core.publish('bridge', [ID]);
    await core.publish('bridge', [ID, 'string a = 2']);
    expect(rulesOf(await core.proposeDeletion('bridge', 2))).toEqual(['INCOMPATIBLE_NEIGHBOURS']);
  });

  it('of a subject takes the place of all that is open on it', async () => {
    await core.publish('whole', [ID]);
    await core.publish('whole', [ID, 'bool a = 2']);
    await core.submit('whole', [ID, 'bool a = 2', 'bool b = 3']);
    await core.proposeDeletion('whole', 1);
    const proposal = await core.proposeDeletion('whole');
    expect(proposal.title).toBe('Delete contract whole');
    expect(await core.registry.reviews.openProposals({ subjects: ['whole'] })).toMatchObject([
      { id: proposal.id },
    ]);
    await core.merge(proposal.id);
    expect(await core.history('whole')).toEqual([
      '1 deleted 1.0.0',
      '2 deleted 1.0.1',
      '3 withdrawn 1.0.2',
    ]);
    expect((await refusal(core.proposeDeletion('whole'))).code).toBe('version-not-published');
  });

  it('that was rejected cannot be revived past a new importer or another deletion', async () => {
    await core.publish('revived', [ID]);
    const first = await core.proposeDeletion('revived', 1);
    await core.reject(first.id);
    const second = await core.proposeDeletion('revived', 1);
    expect((await core.registry.reviews.reopen(first.id)).findings[0]?.rule).toBe(
      'CHANGE_OVERTAKEN',
    );
    await core.reject(second.id);
    await core.submit(
      'importer',
      proto(['users.GetUser u = 1'], { package: 'i', imports: ['revived'] }),
    );
    expect((await core.merge(first.id)).findings[0]?.rule).toBe('STILL_IMPORTED');
  });
});

describe('undeleting', () => {
  const undelete = async (subject: string, version: number) =>
    (await core.registry.lifecycle.undelete(ADMIN, at(subject, version), {})).proposal!;

  it('goes through review, and brings back the number, id and label', async () => {
    const { id, semver } = await core.publish('back', [ID]);
    await core.delete('back', 1);
    await core.reject((await undelete('back', 1)).id);
    const proposal = await undelete('back', 1);
    expect((await core.get('back', 1)).state).toBe('deleted');
    await core.merge(proposal.id);
    expect(await core.latest('back')).toMatchObject({ version: 1, id, semver });
  });

  it("is held to the team's rules of today, as a merge is", async () => {
    await core.publish('ruled', [ID]);
    await core.delete('ruled', 1);
    const pending = await core.submit('ruled', [ID, 'bool a = 2']);
    await core.setPolicy('ruled', { rules: { requiredFields: ['tenant'] } });
    expect((await refusal(undelete('ruled', 1))).rules).toEqual(['REQUIRED_FIELDS']);
    expect((await core.merge(pending.proposalId)).findings[0]?.rule).toBe('REQUIRED_FIELDS');
  });

  it('is checked against later versions, and takes no edit', async () => {
    await core.publish('checked', [ID]);
    await core.delete('checked', 1);
    const { id } = await undelete('checked', 1);
    const edited = await core.merge(id, { checked: proto([ID, 'bool a = 2']) });
    expect(edited.findings[0]?.rule).toBe('UNDELETE_EDITED');
    await core.publish('checked', proto([ID], { package: 'other' }));
    expect((await refusal(undelete('checked', 1))).rules).toEqual(['FILE_SAME_PACKAGE']);
  });
});

describe('a disabled version', () => {
  const disable = (subject: string, version: number) =>
    core.registry.lifecycle.disable(ADMIN, at(subject, version));

  it('does not hide the version that is served in its place from the checks', async () => {
    await core.publish('hidden', [ID]);
    await core.publish('hidden', ['double id = 1'], { breakingReason: 'A mistake.' });
    await disable('hidden', 2);
    const like = async (fields: string[]) => (await refusal(core.submit('hidden', fields))).message;
    expect(await like(['double id = 1', 'bool a = 2'])).toContain('published version 1');
    expect(await like([ID, 'bool a = 2'])).toContain('disabled version 2');
  });

  it('cannot be published again, or read through its proposal', async () => {
    await core.publish('banned', [ID]);
    const { text, proposalId } = await core.publish('banned', [ID, 'bool a = 2']);
    await disable('banned', 2);
    expect((await refusal(core.submit('banned', `// Again.\n${text}`))).rules).toEqual([
      'SCHEMA_DISABLED',
    ]);
    const reader = { id: 'r', name: 'r', grants: [{ role: 'reader' as const }] };
    const { changes } = await core.registry.proposals.details(reader, proposalId!, undefined);
    expect(JSON.stringify(changes)).not.toContain('bool');
  });
});

describe('after publication', () => {
  const importer = (subject: string) =>
    core.submit(
      `${subject}-user`,
      proto(['users.GetUser u = 1'], { package: 'i', imports: [subject] }),
    );

  it('a deprecated version warns new importers', async () => {
    await core.publish('old', [ID]);
    await core.registry.lifecycle.deprecate(ADMIN, at('old', 1), {
      reason: 'Too slow.',
      successor: 'new',
    });
    expect((await importer('old')).findings).toMatchObject([
      { rule: 'IMPORT_DEPRECATED', severity: 'warning', fix: 'Import new instead.' },
    ]);
  });

  it('a disabled version is skipped and refused until it is enabled', async () => {
    await core.publish('off', [ID]);
    await core.publish('off', [ID, 'bool a = 2']);
    const { lifecycle, contracts } = core.registry;
    await lifecycle.disable(ADMIN, at('off', 2));
    expect((await core.latest('off')).version).toBe(1);
    expect((await refusal(contracts.contract(ADMIN, at('off', 2)))).code).toBe('version-disabled');
    expect((await importer('off')).references[0]?.version).toBe(1);
    await lifecycle.enable(ADMIN, at('off', 2));
    expect((await core.latest('off')).version).toBe(2);
  });
});

describe('a stored proposal', () => {
  it('has the findings of its reopening', async () => {
    const { proposalId } = await core.submit('reopened', [ID]);
    await core.reject(proposalId);
    const rules = { forbiddenTypes: ['string'], lint: { FORBIDDEN_TYPES: 'warning' as const } };
    await core.setPolicy('reopened', { rules });
    await core.registry.reviews.reopen(proposalId);
    expect(rulesOf((await core.registry.reviews.proposal(proposalId))!)).toContain(
      'FORBIDDEN_TYPES',
    );
  });

  it('no longer calls a file that a reviewer edited a follower', async () => {
    const file = (body: string) => `syntax = "proto3"; package edited; ${body}`;
    const user = (more = '') => file(`import "base"; message User { Base base = 1; ${more} }`);
    const push = async (fields: string) => {
      const base = { subject: 'base', schema: file(`message Base { ${fields} }`) };
      const inputs = [base, { subject: 'user', schema: user() }];
      return (await core.registry.submissions.submit(ADMIN, inputs)).proposal!;
    };
    await core.merge((await push('')).id);
    const { id, changes } = await push('bool more = 1;');
    expect(changes[1].follows).toHaveLength(1);
    await core.merge(id, { user: user('bool own = 2;') });
    const stored = await core.registry.reviews.proposal(id);
    expect([stored?.state, stored?.changes[1].follows]).toEqual(['merged', undefined]);
  });
});

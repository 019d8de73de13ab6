import { describe, expect, it } from '@jest/globals';
import { parseSelector } from '#libs/registry';
import { proto } from '../support/protos.js';
import { ADMIN, Core, refusal } from './harness.js';

const core = new Core();
const ID = 'string id = 1';
const DELIBERATE = { breakingReason: 'Nobody reads it yet.' };

describe('semver', () => {
  it('raises the part that the change calls for, and finds versions by line', async () => {
    await core.publish('labels', [ID]);
    await core.publish('labels', [ID, 'bool a = 2']);
    await core.publish('labels', [ID, 'bool renamed = 2']);
    await core.publish('labels', [ID, 'string renamed = 2'], DELIBERATE);
    const at = async (text: string) =>
      (
        await core.registry.contracts.contract(ADMIN, {
          subject: 'labels',
          selector: parseSelector(text),
        })
      ).semver;
    const found = await Promise.all(['1', '1.0', '1.0.x', '1.x', '1.0.0', 'latest'].map(at));
    expect(found).toEqual(['1.0.0', '1.0.1', '1.0.1', '1.1.0', '1.0.0', '2.0.0']);
    expect((await refusal(at('3.x'))).code).toBe('version-not-found');
  });

  it('leaves room for a pending version, and closes the gap of a rejected one', async () => {
    await core.publish('room', [ID]);
    const second = await core.submit('room', [ID, 'bool a = 2']);
    await core.publish('room', [ID, 'bool a = 2', 'bool b = 3']);
    await core.merge(second.proposalId);
    const fourth = await core.submit('room', [ID, 'bool a = 2', 'bool b = 3', 'bool c = 4']);
    const fifth = await core.submit('room', [
      ID,
      'bool a = 2',
      'bool b = 3',
      'bool c = 4',
      'bool d = 5',
    ]);
    await core.reject(fourth.proposalId);
    await core.merge(fifth.proposalId);
    expect(await core.history('room')).toEqual([
      '1 published 1.0.0',
      '2 published 1.0.1',
      '3 published 1.0.2',
      '4 rejected 1.0.3',
      '5 published 1.0.3',
    ]);
  });

  it('fails an overtaken version when no true label fits below the later one', async () => {
    await core.publish('overtaken', [ID]);
    const second = await core.submit('overtaken', [ID, 'bool a = 2']);
    await core.publish('overtaken', [ID, 'bool a = 2', 'bool b = 3']);
    const edit = { overtaken: proto(['string renamed = 1', 'bool a = 2']) };
    const { state, findings } = await core.merge(second.proposalId, edit);
    expect(state).toBe('failed');
    expect(findings.map(({ rule }) => rule)).toContain('SEMVER_OVERTAKEN');
  });

  it("does not give a deleted version's label again", async () => {
    await core.publish('spent', [ID]);
    await core.publish('spent', [ID, 'bool a = 2']);
    await core.delete('spent', 2);
    expect((await core.publish('spent', [ID, 'bool b = 3'])).semver).toBe('1.0.2');
    await core.publish('spent', ['double id = 1', 'bool b = 3'], DELIBERATE);
    await core.delete('spent', 4);
    expect((await core.publish('spent', [ID, 'bool b = 3', 'bool c = 4'])).semver).toBe('3.0.0');
  });
});

describe('open proposals', () => {
  it('count, and the refusal names the way out', async () => {
    await core.publish('counting', [ID]);
    const second = await core.submit('counting', [ID, 'bool a = 2']);
    const { code, message } = await refusal(core.submit('counting', [ID, 'string a = 2']));
    expect(code).toBe('incompatible');
    expect(message).toMatch(/pending version 2.*"supersedes": 2/);

    const third = await core.submit('counting', [ID, 'string a = 2'], { supersedes: 2 });
    expect(await core.submit('counting', third.text, { supersedes: 2 })).toMatchObject({
      isNew: false,
    });
    expect((await core.registry.reviews.proposal(second.proposalId))?.state).toBe('withdrawn');
  });

  it('stay open when the submission that would supersede them is refused', async () => {
    await core.publish('atomic', [ID]);
    await core.submit('atomic', [ID, 'bool a = 2']);
    await refusal(core.submit('atomic', ['double id = 1'], { supersedes: 2 }));
    expect(await core.history('atomic')).toEqual(['1 published 1.0.0', '2 pending 1.0.1']);
    const published = core.submit('atomic', [ID, 'bool b = 3'], { supersedes: 1 });
    expect((await refusal(published)).code).toBe('wrong-state');
  });

  it('include what a pending deletion would uncover', async () => {
    await core.publish('uncovered', [ID]);
    await core.publish('uncovered', ['double id = 1'], DELIBERATE);
    const next = () => core.submit('uncovered', ['double id = 1', 'bool a = 2']);
    const deletion = await core.proposeDeletion('uncovered', 2);
    expect((await refusal(next())).message).toContain('published version 1');
    await core.reject(deletion.id);
    expect((await next()).semver).toBe('2.0.1');
  });

  it('show a reviewer what comes from another unpublished version', async () => {
    await core.publish('carried', [ID]);
    const second = await core.submit('carried', [ID, 'bool a = 2']);
    const third = await core.submit('carried', [ID, 'bool a = 2', 'bool b = 3']);
    await core.reject(second.proposalId);
    const [change] = (await core.registry.reviews.details(third.proposalId)).changes;
    expect(change).toMatchObject({ base: { version: 1 }, semver: '1.0.1' });
    expect(change?.diff).toContain('+  bool a = 2;');
    expect(change?.carried).toMatchObject([
      { version: 2, state: 'rejected', additions: [expect.stringContaining('GetUser.a')] },
    ]);
  });
});

describe('a deliberate break', () => {
  it('waives what was found at submission, and nothing that an edit adds', async () => {
    await core.publish('waived', [ID, 'bool a = 2']);
    const { proposalId } = await core.submit('waived', ['double id = 1', 'bool a = 2'], DELIBERATE);
    const verdict = async (edits = {}) =>
      (await core.registry.reviews.inspect(proposalId, await core.filesOf(proposalId, edits))).ok;
    expect(await verdict()).toBe(true);
    expect(await verdict({ waived: `// Moved.\n${proto(['double id = 1', 'bool a = 2'])}` })).toBe(
      true,
    );
    expect(await verdict({ waived: proto(['double id = 1', 'string a = 2']) })).toBe(false);
    expect(await verdict({ waived: proto(['float id = 1', 'bool a = 2']) })).toBe(false);
  });

  it('lets an earlier version merge after it', async () => {
    await core.publish('behind', [ID]);
    const second = await core.submit('behind', [ID, 'bool a = 2']);
    await core.publish('behind', ['double id = 1'], DELIBERATE);
    expect((await core.merge(second.proposalId)).state).toBe('merged');
  });

  it('cannot change the package, or do without review', async () => {
    await core.publish('limits', [ID]);
    const moved = core.submit('limits', proto([ID], { package: 'other' }), DELIBERATE);
    expect((await refusal(moved)).rules).toEqual(['FILE_SAME_PACKAGE']);
    await core.setPolicy('limits', { review: 'none' });
    const unreviewed = core.submit('limits', ['double id = 1'], DELIBERATE);
    expect((await refusal(unreviewed)).message).toContain('only where review is required');
  });

  it('is not marked on a change that breaks nothing', async () => {
    const { proposalId } = await core.submit('harmless', [ID], DELIBERATE);
    expect(
      (await core.registry.reviews.proposal(proposalId))?.changes[0]?.breakingReason,
    ).toBeNull();
  });
});

describe('the memory of field numbers', () => {
  it('is not cleared by a break that was only proposed', async () => {
    const file = (fields: string[], more = 'message Other {}\n') => proto(fields) + more;
    await core.publish('kept', file([ID]));
    await core.publish('kept', file([ID, 'string b = 2']));
    await core.delete('kept', 2);
    const breaking = await core.submit('kept', file([ID], ''), DELIBERATE);
    expect((await core.publish('kept', file([ID, 'bool c = 3']))).semver).toBe('1.0.2');
    const reused = core.submit('kept', file([ID, 'int32 z = 2', 'bool c = 3']));
    expect((await refusal(reused)).rules).toEqual(['FIELD_NUMBER_REUSED']);
    const { findings } = await core.merge(breaking.proposalId);
    expect(findings).toContainEqual(
      expect.objectContaining({ rule: 'SEMVER_OVERTAKEN', severity: 'error' }),
    );
  });

  it('holds deleted versions, across a restart and a deliberate break', async () => {
    await core.publish('memory', [ID]);
    await core.publish('memory', [ID, 'bool a = 2']);
    await core.delete('memory', 2);
    await core.publish('memory', [ID, 'bool b = 3']);
    core.forget();
    const reused = await refusal(core.submit('memory', [ID, 'string c = 2', 'bool b = 3']));
    expect(reused.errors).toMatchObject([{ breaks: ['safety'], line: 5 }]);

    await core.publish('memory', ['double id = 1', 'bool b = 3'], DELIBERATE);
    const again = ['double id = 1', 'string c = 2', 'bool b = 3'];
    expect((await refusal(core.submit('memory', again))).rules).toEqual(['FIELD_NUMBER_REUSED']);
    expect((await core.publish('memory', again, DELIBERATE)).semver).toBe('3.0.0');
  });

  it('outlives the deletion of the whole subject, for the same messages only', async () => {
    await core.publish('reborn', [ID]);
    await core.delete('reborn');
    expect((await refusal(core.submit('reborn', ['double id = 1']))).rules).toEqual([
      'FIELD_NUMBER_REUSED',
    ]);
    const fresh = await core.publish('reborn', proto(['double id = 1'], { package: 'fresh' }));
    expect(fresh).toMatchObject({ version: 2, semver: '2.0.0' });
  });

  it('does not take the renaming of a pending field for a reuse', async () => {
    await core.publish('renamed', [ID]);
    await core.submit('renamed', [ID, 'bool a = 2']);
    expect((await core.submit('renamed', [ID, 'bool b = 2'])).semver).toBe('1.1.0');
  });
});

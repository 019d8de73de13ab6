import { describe, expect, it } from '@jest/globals';
import { ArchiveFolder, verify } from '#libs/archive';
import { UNRESTRICTED } from '#libs/registry';
import { checkOut, LEDGER } from '../../../../test/support/ledger.js';
import { proto } from '../../../../test/support/protos.js';
import { waitFor } from '../../../../test/support/wait.js';
import { Readers } from '../testing/readers.js';

const GRAPHQL = 'POST /graphql';

function ledgerOf(readers: Readers) {
  const isWritten = async () =>
    (await readers.database.query('TABLE archive_changes')).length === 0;
  return {
    isWritten,
    written: () => waitFor(isWritten, 'the ledger to be written'),
    verify: () => verify(new ArchiveFolder(checkOut(readers.github)).files()),
    /** Its record of a subject's first version. */
    versionOf(subject: string) {
      const record = new RegExp(`^subjects/../${subject}-\\w+/0/1\\.json$`);
      const found = Object.entries(readers.github.files(LEDGER)).find(([p]) => record.test(p));
      return found && JSON.parse(found[1]);
    },
  };
}

describe('the ledger, in quick batches', () => {
  const readers = new Readers({}, { CONTRACTS_LEDGER: 'true', CONTRACTS_LEDGER_SECONDS: '0.1' });
  const ledger = ledgerOf(readers);

  it('takes an unconfirmed commit for its own, though a stale read came after it', async () => {
    const { github, database } = readers;
    const fence = async () =>
      (await database.query<{ fence: string | null }>('SELECT fence FROM registry'))[0].fence;
    await readers.propose('first');
    await ledger.written();

    const stale = { branch: LEDGER, times: Infinity, frozen: true };
    github.inject({ ...stale, kind: 'stale', route: 'GET /git/ref/{ref}' });
    const lost = github.inject({ kind: 'error', route: GRAPHQL, after: true, times: Infinity });
    await readers.submit('second');
    await waitFor(() => lost.hits > 1, 'a second commit to be tried');
    github.liftFaults();

    await waitFor(async () => (await fence()) ?? ledger.isWritten(), 'a fence or the write');
    expect(await fence()).toBeNull();
    await ledger.verify();
  });

  it('goes on without a refused file and what imports it, until the rule is gone', async () => {
    const { github, registry } = readers;
    const rules = [{ type: 'max_file_size', parameters: { max_file_size: 1 } }] as const;
    github.setRulesets([{ target: 'push', rules: [...rules] }]);
    await registry.policies.set(UNRESTRICTED, 'large', { review: 'none' });
    const schema = `${proto(['string id = 1'], { package: 'large' })}// ${'x'.repeat(1_100_000)}\n`;
    await registry.submissions.submit(UNRESTRICTED, [
      { subject: 'large', path: 'large.proto', schema },
    ]);
    const importer = proto(['large.GetUser user = 1'], { imports: ['large.proto'] });
    const [held, other] = [await readers.propose('held', importer), await readers.propose('other')];
    for (const { number } of [held, other]) github.merge(number);

    await readers.reaches(other.id, 'merged');
    const lastError = async () => (await registry.reviews.proposal(held.id))?.lastError;
    expect(await waitFor(lastError, 'the cause')).toContain('the repository refuses a file');
    expect(['large', 'held', 'other'].map((name) => ledger.versionOf(name)?.state)).toEqual([
      undefined,
      undefined,
      'published',
    ]);
    await ledger.verify();
    expect(readers.logged.filter(({ msg }) => msg.includes('without a file'))).toHaveLength(1);

    github.setRulesets([]);
    const restarted = await readers.startAnother({ CONTRACTS_LEDGER: 'true' });
    await readers.reaches(held.id, 'merged').finally(restarted.stop);
    expect(ledger.versionOf('large')).toMatchObject({ id: 1 });
    await ledger.verify();
  });
});

describe('the ledger, at a merge', () => {
  const readers = new Readers({}, { CONTRACTS_LEDGER: 'true', CONTRACTS_LEDGER_SECONDS: '3600' });
  const ledger = ledgerOf(readers);

  /** Gives a function that lets the reader go on, which then has written the ledger and no more. */
  async function mergeUpToLedger(subject: string) {
    const { id, number } = await readers.propose(subject, proto([`string ${subject} = 1`]));
    const hang = readers.github.inject({ kind: 'hang', route: GRAPHQL, after: true });
    readers.github.merge(number);
    await waitFor(() => ledger.versionOf(subject)?.id, 'the id to be in Git');
    expect(await readers.stateOf(id)).toBe('open');
    return { id, goOn: hang.lift };
  }

  it('takes one commit for a proposal, and lacks nothing afterwards', async () => {
    for (const subject of ['one', 'two']) {
      const { id, number } = await readers.propose(subject, proto([`string ${subject} = 1`]));
      readers.github.merge(number);
      await readers.reaches(id, 'merged');
      expect(await ledger.isWritten()).toBe(true);
    }
    expect(readers.github.commits(LEDGER)).toHaveLength(2);
  });

  it('has the id first, while writes without review go on and take other ids', async () => {
    const { registry } = readers;
    await registry.policies.set(UNRESTRICTED, 'loose', { review: 'none' });
    const { id, goOn } = await mergeUpToLedger('three');
    const loose = { subject: 'loose', schema: proto(['bool loose = 1']) };
    const { contract } = await registry.submissions.submitOne(UNRESTRICTED, loose);
    goOn();
    await readers.reaches(id, 'merged');
    await ledger.written();
    expect([ledger.versionOf('three').id, contract.id]).toEqual([3, 4]);
    await ledger.verify();
  });

  it('takes back what a withdrawal overtook', async () => {
    const { id, goOn } = await mergeUpToLedger('four');
    await readers.registry.proposals.withdraw(UNRESTRICTED, id);
    goOn();
    await waitFor(() => ledger.versionOf('four').state === 'withdrawn', 'the ledger to follow');
    expect(ledger.versionOf('four').id).toBeNull();
    await ledger.verify();
  });

  it('keeps the id when the reader loses its lock before it publishes', async () => {
    const { id, goOn } = await mergeUpToLedger('five');
    const recorded = ledger.versionOf('five').id;
    await readers.loseLocks();
    goOn();
    await readers.reaches(id, 'merged');
    expect(ledger.versionOf('five')).toMatchObject({ state: 'published', id: recorded });
    await ledger.verify();
  });
});

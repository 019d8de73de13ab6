import { describe, expect, it } from '@jest/globals';
import { waitFor } from '../../../../test/support/wait.js';
import { Readers } from '../testing/readers.js';

const branch = 'contracts-ledger';

describe('the ledger', () => {
  const readers = new Readers({}, { CONTRACTS_LEDGER: 'true', CONTRACTS_LEDGER_SECONDS: '0.1' });

  it('takes an unconfirmed commit for its own, though a stale read came after it', async () => {
    const { github, database } = readers;
    const isWritten = async () => (await database.query('TABLE archive_changes')).length === 0;
    const fence = async () =>
      (await database.query<{ fence: string | null }>('SELECT fence FROM registry'))[0].fence;
    await readers.propose('first');
    await waitFor(isWritten, 'the first write');

    const always = { branch, times: Infinity };
    github.inject({ ...always, kind: 'stale', route: 'GET /git/ref/{ref}', frozen: true });
    github.inject({ ...always, kind: 'error', route: 'PATCH /git/refs/{ref}', after: true });
    const before = github.requests.length;
    await readers.submit('second');
    await waitFor(() => {
      const pushes = github.requests.slice(before).filter(({ fault }) => fault === 'error');
      return new Set(pushes.map(({ body }) => JSON.stringify(body))).size > 1;
    }, 'a second commit to be tried');
    github.liftFaults();

    await waitFor(async () => (await fence()) ?? isWritten(), 'a fence or the write');
    expect(await fence()).toBeNull();
  });
});

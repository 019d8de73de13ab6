import { describe, expect, it } from '@jest/globals';
import { CLIENTS_PER_CALLER, OTHER_CLIENTS, type RecordedUsage } from './ports.js';
import { UsageRecorder } from './usage-recorder.js';

const callerOf = (name: string) => ({ id: `key:${name}`, name, grants: [] });
const READ = { subject: 'orders', version: 1, role: 'consumer', byIdAlone: false } as const;

function recording() {
  const database = { isUp: true, saved: [] as RecordedUsage[] };
  const recorder = new UsageRecorder({
    async save(batch) {
      if (!database.isUp) throw new Error('The database is down.');
      database.saved.push(...batch);
    },
    removeLastSeenBefore: async () => {},
  });
  return { database, recorder };
}

describe('recording usage', () => {
  it('makes one row of repeated reads, and writes it once', async () => {
    const { database, recorder } = recording();
    for (let read = 0; read < 100; read++) recorder.record(callerOf('shop'), undefined, READ);
    await recorder.flush();
    await recorder.flush();
    expect(database.saved).toMatchObject([{ client: 'shop', caller: 'shop', ...READ }]);
  });

  it('keeps a bounded number of names for each caller, through an outage too', async () => {
    const { database, recorder } = recording();
    database.isUp = false;
    for (let name = 0; name < 100_000; name++) {
      recorder.record(callerOf('noisy'), `pod-${name}`, READ);
      if (name % 20_000 === 0) await expect(recorder.flush()).rejects.toThrow('down');
    }
    recorder.record(callerOf('quiet'), 'billing', READ);
    database.isUp = true;
    await recorder.flush();
    expect(database.saved).toHaveLength(CLIENTS_PER_CALLER + 2);
    expect(database.saved.slice(-2).map(({ client }) => client)).toEqual([
      OTHER_CLIENTS,
      'billing',
    ]);
  });

  it.each([
    [Buffer.from('Zürich').toString('latin1'), 'Zürich'],
    ['a\tb', 'a b'],
    ['x'.repeat(5000), 'x'.repeat(200)],
    ['\t', 'shop'],
  ])('takes the header %#', async (header, client) => {
    const { database, recorder } = recording();
    recorder.record(callerOf('shop'), header, READ);
    await recorder.flush();
    expect(database.saved).toMatchObject([{ client }]);
  });
});

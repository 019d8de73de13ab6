import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { avro, confluent } from '../support/confluent.js';
import { startGitHub } from '../support/github/index.js';
import { http } from '../support/http.js';
import { connect, startPostgres } from '../support/postgres.js';
import { startProduct } from '../support/product.js';
import { V1 } from '../support/review.js';
import { waitFor } from '../support/wait.js';

// Holds the user `frozen` inside a publication and inside a poll, until `gate` has a row.
const PAUSE_POINTS = `
  CREATE TABLE gate ();
  CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    WHILE NOT EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.02); END LOOP;
    RETURN NEW;
  END $$;
  CREATE TRIGGER pause BEFORE INSERT ON schema_ids FOR EACH ROW
    WHEN (current_user = 'frozen') EXECUTE FUNCTION wait_at_gate();
  CREATE TRIGGER pause BEFORE UPDATE ON reader_tasks FOR EACH ROW
    WHEN (current_user = 'frozen' AND NEW.kind = 'poll') EXECUTE FUNCTION wait_at_gate()`;
const AT_THE_GATE = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
const LOCKS_OF_THE_HEALTHY = `SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE usename <> 'frozen' AND pid <> pg_backend_pid()`;
const OTHER_TASKS = `SELECT FROM reader_tasks
  WHERE kind = 'proposal' OR kind = 'drift' AND due_at <= now()`;
/** The server frees a frozen replica's locks after 12 s. The rest is for a slow machine. */
const PATIENCE_MS = 40_000;

describe('a replica that freezes in a publication, and while it polls', () => {
  let postgres, sql, github, frozen, healthy, api, pull, interrupted, blocked;
  let answered = 0;

  beforeAll(async () => {
    [postgres, github] = await Promise.all([startPostgres(), startGitHub()]);
    const env = { ...postgres.env, ...github.env, GITHUB_POLL_SECONDS: '0.1' };
    healthy = await startProduct('serve', env);
    sql = await connect(postgres.settings);
    await sql.query('CREATE ROLE frozen LOGIN SUPERUSER');
    frozen = await startProduct('serve', { ...env, POSTGRES_USER: 'frozen' });
    api = confluent(http(healthy.url));
    for (const context of [':.same:', ':.other:']) {
      await api.ok(api.put(`/policy/${context}`, { review: 'none' }));
      await api.register(`${context}first`, avro(['a']));
    }
    const { body } = await api.post('/contracts', { subject: 'reviewed', schema: V1 });
    const url = await waitFor(
      async () => (await api.get(`/proposals/${body.proposal.id}`)).body.url,
      'the pull request',
    );
    pull = Number(url.split('/').at(-1));

    // Only a poll can then notice a merge.
    await waitFor(async () => (await sql.query(OTHER_TASKS)).rowCount === 0, 'other tasks to end');

    await sql.query(PAUSE_POINTS);
    // Whoever polled last is the first to poll again, so the other needs a chance.
    await waitFor(async () => {
      healthy.freeze();
      const isIdle = (await sql.query(LOCKS_OF_THE_HEALTHY)).rowCount === 0;
      if (!isIdle) healthy.resume();
      return isIdle;
    }, 'the healthy replica to hold no lock');
    await waitFor(async () => (await sql.query(AT_THE_GATE)).rowCount === 1, 'its poll');
    healthy.resume();
    interrupted = confluent(http(frozen.url)).submit(':.same:interrupted', avro(['interrupted']));
    await waitFor(async () => (await sql.query(AT_THE_GATE)).rowCount === 2, 'its publication');
    frozen.freeze();
    await sql.query('INSERT INTO gate DEFAULT VALUES');
    blocked = Array.from({ length: 12 }, (_, index) =>
      api.submit(`:.same:s${index}`, avro([`f${index}`])).finally(() => (answered += 1)),
    );
  });

  afterAll(async () => {
    await Promise.all([frozen.kill(), healthy.kill(), github.stop()]);
    await Promise.allSettled([interrupted, ...blocked]);
    await postgres.close();
  });

  it(
    'holds up no write in another context, and health shows the writes that wait',
    async () => {
      const waiters = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock'";
      await waitFor(async () => (await sql.query(waiters)).rowCount >= 3, 'writes to be blocked');
      await api.register(':.other:second', avro(['b']));
      await waitFor(async () => (await api.get('/health/ready')).body.checks.writes, 'health');
      expect(answered).toBe(0);
    },
    PATIENCE_MS,
  );

  it(
    'loses its locks, so that the writes of its own context go through',
    async () => {
      const answers = await Promise.all(blocked);
      expect(answers.map(({ status }) => status)).toEqual(Array(12).fill(200));
      expect(new Set(answers.map(({ body }) => body.id)).size).toBe(12);
    },
    PATIENCE_MS,
  );

  it('loses the poll, so that the healthy reader publishes a merge', async () => {
    github.merge(pull);
    const latest = () => api.get('/contracts/reviewed/latest');
    await waitFor(async () => (await latest()).status === 200, 'the publication', PATIENCE_MS);
    expect((await latest()).body).toMatchObject({ version: 1, state: 'published' });
  });

  it('changes nothing when it wakes, answers 503, and then works again', async () => {
    frozen.resume();
    const { status, headers } = await interrupted;
    expect([status, headers.get('retry-after')]).toEqual([503, expect.stringMatching(/^\d+$/)]);
    expect((await api.get('/subjects/:.same:interrupted/versions')).status).toBe(404);

    const woken = confluent(http(frozen.url));
    const again = () => woken.register(':.same:interrupted', avro(['interrupted']));
    expect(await waitFor(again, 'a write')).toMatchObject({ id: 14 });
  });
});

import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { execSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { freePort } from '../support/ports.js';
import { startPostgres } from '../support/postgres.js';
import { type Product, runProduct, startProduct } from '../support/product.js';
import { command, describeNeeding } from '../support/requirements.js';
import { waitFor } from '../support/wait.js';

const SCHEMA = 'syntax = "proto3"; package shop; message Order { string id = 1; }';

const statusOf = async (url: string) => (await fetch(url)).status;
const submit = ({ url }: Product, subject: string) =>
  fetch(`${url}/contracts/${subject}/versions`, { method: 'POST', body: SCHEMA });
const stored = ({ url }: Product, subject: string) =>
  statusOf(`${url}/contracts/${subject}/versions/1?preview=true`);
const oneLine = (pattern: string) => expect.stringMatching(new RegExp(`^${pattern}.*\\n$`));

describe('contracts serve, with nothing set', () => {
  let product: Product;
  const postgresRuns = () =>
    fs.existsSync(path.join(product.dataDir, 'postgres/data/postmaster.pid'));
  const startAgain = () => startProduct('serve', { CONTRACTS_DATA_DIR: product.dataDir });

  beforeAll(async () => {
    product = await startProduct('serve');
  });
  afterAll(() => product.stop());

  it('says which parts it chose, and is healthy', async () => {
    expect(product.output()).toMatch(/embedded PostgreSQL\n.*in-process\n.*local Git repository/);
    expect(product.output()).toContain(product.dataDir);
    expect(await statusOf(`${product.url}/health/live`)).toBe(200);
    expect(await (await fetch(`${product.url}/health/ready`)).json()).toEqual({
      status: 'ok',
      checks: { database: 'up', consumer: 'up', events: 'up' },
    });
  });

  describeNeeding(command('curl'), 'the banner', () => {
    it('has a curl that works', () => {
      const curl = /Try: (.*)/.exec(product.output())[1];
      const answer = execSync(curl, { env: { PATH: process.env.PATH }, stdio: 'pipe' });
      expect(JSON.parse(answer.toString())).toMatchObject({ subject: 'hello', state: 'pending' });
    });
  });

  it('refuses a second server on its folder, and one on its port', async () => {
    expect(await runProduct(['serve'], { CONTRACTS_DATA_DIR: product.dataDir })).toEqual({
      status: 1,
      stdout: '',
      stderr: oneLine('Another server .*CONTRACTS_DATA_DIR'),
    });
    expect(await runProduct(['serve'], { RESTAPI_PORT: new URL(product.url).port })).toEqual({
      status: 1,
      stdout: '',
      stderr: oneLine('Port \\d+ .*RESTAPI_PORT'),
    });
  });

  it('passes the doctor while it runs', async () => {
    const { status, stdout } = await runProduct(['doctor'], {
      CONTRACTS_DATA_DIR: product.dataDir,
    });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^ok +Database/)]);
  });

  it('leaves no PostgreSQL behind after kill -9, and keeps what it acknowledged', async () => {
    expect((await submit(product, 'before-kill')).status).toBe(201);
    await product.kill();
    await waitFor(() => !postgresRuns(), 'PostgreSQL to stop');
    product = await startAgain();
    expect(await stored(product, 'before-kill')).toBe(200);
  });

  it('finishes the request under way on SIGTERM, and stops cleanly', async () => {
    const request = http.request(`${product.url}/contracts/during-stop/versions`, {
      method: 'POST',
      headers: { expect: '100-continue' },
      agent: new http.Agent({ keepAlive: true }),
    });
    await once(request, 'continue');
    const stopped = product.stop();
    await waitFor(() => product.output().includes('Stopping'), 'the stop to begin');
    const [response] = await once(request.end(SCHEMA), 'response');

    expect(response.resume().statusCode).toBe(201);
    expect(await stopped).toBe(0);
    expect(product.output()).not.toMatch(/"level":"(warn|error)"/);
    expect(postgresRuns()).toBe(false);
  });
});

describe('contracts api and reader', () => {
  let postgres, env;

  beforeAll(async () => {
    postgres = await startPostgres();
    env = { ...postgres.env, KAFKA_BOOTSTRAP_SERVERS: `127.0.0.1:${await freePort()}` };
  });
  afterAll(() => postgres.close());

  it('accepts contracts with Kafka down, and rides out the loss of the database', async () => {
    const api = await startProduct('api', env);
    expect((await submit(api, 'first')).status).toBe(201);

    await postgres.kill();
    expect((await submit(api, 'second')).status).toBe(503);
    expect(await statusOf(`${api.url}/health/ready`)).toBe(503);
    expect(await statusOf(`${api.url}/health/live`)).toBe(200);

    await postgres.restart();
    await waitFor(async () => (await statusOf(`${api.url}/health/ready`)) === 200, 'readiness');
    expect((await submit(api, 'second')).status).toBe(201);
    expect(await api.stop()).toBe(0);
  });

  it('starts a reader on its own port, with Kafka and GitHub down', async () => {
    const port = await freePort();
    const reader = await startProduct('reader', {
      ...env,
      POSTGRES_DATABASE: 'for_the_reader',
      READER_PORT: String(port),
      GITHUB_API_URL: `http://127.0.0.1:${await freePort()}`,
      GITHUB_OWNER: 'acme',
      GITHUB_REPO: 'contracts',
      GITHUB_TOKEN: 'not-for-logs',
    });
    expect(reader.url).toBe(`http://127.0.0.1:${port}`);
    expect(await (await fetch(`${reader.url}/health/ready`)).json()).toEqual({
      status: 'ok',
      checks: { database: 'up', consumer: 'up', events: 'down' },
    });
    expect(await reader.stop()).toBe(0);
    expect(reader.output()).not.toContain('not-for-logs');
  });

  it('has a doctor that tells the part that works from the one that does not', async () => {
    const { status, stdout } = await runProduct(['doctor', '--json'], env);
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toEqual(
      expect.arrayContaining([
        { part: 'Database', status: 'ok', detail: expect.stringContaining('127.0.0.1') },
        { part: 'Events', status: 'failed', detail: expect.stringContaining('KAFKA_BOOTSTRAP') },
      ]),
    );
  });

  it('refuses in one line a database that turns it away', async () => {
    expect(await runProduct(['api'], { ...env, POSTGRES_USER: 'stranger' })).toEqual({
      status: 1,
      stdout: '',
      stderr: oneLine('Cannot use the database .*POSTGRES_USER'),
    });
  });
});

describe('wrong usage', () => {
  it('is one line and status 2 for a setting', async () => {
    expect(await runProduct(['serve'], { RESTAPI_PORT: 'eighty' })).toEqual({
      status: 2,
      stdout: '',
      stderr: oneLine('RESTAPI_PORT must be'),
    });
  });

  it('is status 2 for a command', async () => {
    expect(await runProduct(['serv'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('serve'),
    });
  });
});

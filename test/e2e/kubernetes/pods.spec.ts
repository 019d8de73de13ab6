import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { endProcess, isRunning } from '#libs/storage';
import { INSTALL_TIMEOUT_MS } from '../../clients/run.js';
import { type GitHub, startGitHub } from '../../support/github/index.js';
import { http } from '../../support/http.js';
import { newFolder } from '../../support/installation.js';
import { KAFKA_REQUIREMENTS, startKafka, type TestBroker } from '../../support/kafka.js';
import {
  EXAMPLE_VALUES,
  HELM,
  type Manifest,
  ofKind,
  podOf,
  render,
  selects,
} from '../../support/kubernetes/chart.js';
import {
  type RunningContainer,
  type Secrets,
  secretValue,
  startContainer,
} from '../../support/kubernetes/container.js';
import { freePort } from '../../support/ports.js';
import { type PrivatePostgres, startPostgres } from '../../support/postgres.js';
import { runProduct } from '../../support/product.js';
import { describeNeeding } from '../../support/requirements.js';
import { V1 } from '../../support/review.js';
import { waitFor } from '../../support/wait.js';

const [ADMIN_TOKEN, WEBHOOK_SECRET] = [randomUUID(), randomUUID()];

const addressIn = (container: Manifest, portName: string) =>
  `http://127.0.0.1:${container.ports.find(({ name }) => name === portName).containerPort}`;

// The tests follow one installation in order, from its start to its stop.
describeNeeding([HELM, ...KAFKA_REQUIREMENTS], "the product in the chart's pods", () => {
  let manifests: Manifest[];
  let secrets: Secrets;
  let postgres: PrivatePostgres;
  let broker: TestBroker;
  let github: GitHub;
  let servers: RunningContainer[] = [];
  let publishedId: number;

  const pods = () => ofKind(manifests, 'Deployment').map(podOf);

  function probe(kind: 'startupProbe' | 'readinessProbe' | 'livenessProbe'): Promise<number[]> {
    const statuses = pods().map(async ({ spec }) => {
      const { path, port } = spec.containers[0][kind].httpGet;
      return (await http(addressIn(spec.containers[0], port)).get(path)).status;
    });
    return Promise.all(statuses);
  }

  function addressBehind({ spec }: Manifest, portName: string): string {
    const { targetPort } = spec.ports.find(({ name }) => name === portName);
    const pod = pods().find((each) => selects(spec.selector, each));
    return addressIn(pod.spec.containers[0], targetPort);
  }

  /** Where the Ingress sends a request for a path. */
  function addressFor(requested: string): string {
    const { paths } = ofKind(manifests, 'Ingress')[0].spec.rules[0].http;
    const { name, port } = paths.find(({ path, pathType }) =>
      pathType === 'Exact' ? requested === path : requested.startsWith(path),
    ).backend.service;
    const service = ofKind(manifests, 'Service').find(({ metadata }) => metadata.name === name);
    return addressBehind(service, port.name);
  }

  const api = () => http(addressFor('/contracts'), { authorization: `Bearer ${ADMIN_TOKEN}` });

  async function storeKey(name: string, role: string): Promise<void> {
    secrets['contracts-keys'][name] = (await api().post('/admin/keys', { name, role })).body.key;
  }

  beforeAll(async () => {
    [postgres, broker, github] = await Promise.all([startPostgres(), startKafka(), startGitHub()]);
    const { GITHUB_TOKEN, ...repository } = github.env;
    secrets = {
      'contracts-settings': { CONTRACTS_ADMIN_TOKEN: ADMIN_TOKEN, POSTGRES_PASSWORD: 'postgres' },
      'contracts-github': { GITHUB_TOKEN, GITHUB_WEBHOOK_SECRET: WEBHOOK_SECRET },
      'contracts-keys': {},
    };
    const here = {
      settings: {
        ...postgres.env,
        POSTGRES_USER: 'postgres',
        KAFKA_BOOTSTRAP_SERVERS: [broker.address],
      },
      api: { port: await freePort() },
      // With polls so rare, only the webhook can bring news of a merge.
      reader: { port: await freePort(), settings: { ...repository, GITHUB_POLL_SECONDS: 3600 } },
    };
    manifests = await render([EXAMPLE_VALUES, here]);
    servers = pods().map((pod) => startContainer(pod, { secrets }));
  }, INSTALL_TIMEOUT_MS);

  afterAll(async () => {
    await Promise.all(servers.map(({ child }) => endProcess(child, 'SIGKILL')));
    await Promise.all([postgres?.close(), broker?.close(), github?.stop()]);
  });

  it('starts, and passes each probe', async () => {
    const ended = () => servers.filter(({ child }) => !isRunning(child));
    const hasStarted = async () => (await probe('startupProbe')).every((status) => status === 200);
    await waitFor(() => ended().length > 0 || hasStarted(), 'the startup probes', 110_000);

    expect(ended().map(({ output }) => output())).toEqual([]);
    expect(await probe('readinessProbe')).toEqual([200, 200]);
    expect(await probe('livenessProbe')).toEqual([200, 200]);
  });

  it('publishes a merge, by the routes of the Ingress', async () => {
    const url = `${addressFor('/webhooks/github')}/webhooks/github`;
    github.webhooks.subscribe({ url, secret: WEBHOOK_SECRET });
    const { proposal } = (await api().post('/contracts', { subject: 'getUser', schema: V1 })).body;
    const pullUrl = async () => (await api().get(`/proposals/${proposal.id}`)).body.url;

    github.merge(Number((await waitFor(pullUrl, 'the pull request')).split('/').at(-1)));

    const latest = async () => (await api().get('/contracts/getUser/latest')).body.id;
    publishedId = await waitFor(latest, 'the publication');
    expect((await api().get(`/schemas/ids/${publishedId}`)).status).toBe(200);
  });

  it('gives the ServiceMonitor the metrics of both apps', async () => {
    await storeKey('prometheus', 'reader');
    const { selector, endpoints } = ofKind(manifests, 'ServiceMonitor')[0].spec;
    const [{ port, path, authorization }] = endpoints;
    const headers = { authorization: `Bearer ${secretValue(secrets, authorization.credentials)}` };
    const services = ofKind(manifests, 'Service');
    const targets = services.filter((service) => selects(selector.matchLabels, service));

    expect(targets).toHaveLength(2);
    for (const target of targets) {
      const scraper = http(addressBehind(target, port), headers);
      // A new key reaches the other replicas within seconds.
      await waitFor(async () => (await scraper.get(path)).status === 200, 'a scrape');
      expect((await scraper.get(path)).text).toMatch(/^contracts_database_up 1$/m);
    }
  });

  it("writes a backup to the CronJob's claim, in the folder of the day", async () => {
    await storeKey('backup', 'admin');
    const claim = newFolder();
    fs.mkdirSync(claim);
    const services = ofKind(manifests, 'Service').map(({ metadata }) => metadata.name);
    const surroundings = { secrets, services, claims: { 'contracts-backups': claim } };

    const job = startContainer(podOf(ofKind(manifests, 'CronJob')[0]), surroundings);

    const [status] = await once(job.child, 'close');
    expect([status, job.output()]).toEqual([0, expect.stringContaining('Backed up revision')]);
    const folders = fs.readdirSync(claim);
    expect(folders).toEqual([expect.stringMatching(/^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)$/)]);
    const verified = await runProduct(['restore', path.join(claim, folders[0]), '--verify']);
    expect(verified).toMatchObject({ status: 0, stderr: '' });
  });

  it('stays in its Service without the database, and serves ids', async () => {
    await postgres.stop();

    expect(await probe('startupProbe')).toEqual([503, 503]);
    expect(await probe('readinessProbe')).toEqual([200, 200]);
    expect(await probe('livenessProbe')).toEqual([200, 200]);
    expect((await api().get(`/schemas/ids/${publishedId}`)).status).toBe(200);
  });

  it('stops within what the grace period leaves after the pause', async () => {
    const { terminationGracePeriodSeconds, containers } = pods()[0].spec;
    const pause = Number(containers[0].lifecycle.preStop.exec.command.at(-1));
    const start = Date.now();

    await Promise.all(servers.map(({ child }) => endProcess(child, 'SIGTERM')));

    expect(servers.map(({ child }) => child.exitCode)).toEqual([0, 0]);
    expect((Date.now() - start) / 1000).toBeLessThan(terminationGracePeriodSeconds - pause);
  });
});

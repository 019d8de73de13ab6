import { beforeAll, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { pythonPackages } from '../../clients/install.js';
import { INSTALL_TIMEOUT_MS, NEEDS } from '../../clients/run.js';
import { ROOT } from '../../support/folders.js';
import {
  CHART,
  EXAMPLE_VALUES,
  HELM,
  helm,
  type Manifest,
  ofKind,
  podOf,
  render,
  selects,
  validate,
} from '../../support/kubernetes/chart.js';
import { imageInstruction } from '../../support/kubernetes/container.js';
import { describeNeeding } from '../../support/requirements.js';

const LEAST = { image: { repository: 'registry.example.com/contracts-registry' } };

/** Sets what the example leaves out. */
const THE_REST = {
  image: { tag: 'nightly', pullSecrets: ['registry'] },
  env: [{ name: 'DATABASE_URL', valueFrom: { secretKeyRef: { name: 'db-app', key: 'uri' } } }],
  volumes: [{ name: 'ca', secret: { secretName: 'db-ca' } }],
  volumeMounts: [{ name: 'ca', mountPath: '/etc/db-ca' }],
  api: { replicas: null, maxUnavailable: '25%', podAnnotations: { team: 'platform' } },
  ingress: { className: 'traefik', annotations: { team: 'platform' } },
  serviceAccount: { annotations: { team: 'platform' } },
  podSecurityContext: { runAsUser: null, runAsGroup: null, fsGroup: null },
  nodeSelector: { pool: 'services' },
  tolerations: [{ key: 'services', operator: 'Exists' }],
  affinity: { podAntiAffinity: {} },
};

const read = (...file: string[]) => fs.readFileSync(path.join(...file), 'utf8');
const workloadsOf = (manifests: Manifest[]) =>
  ['Deployment', 'CronJob'].flatMap((kind) => ofKind(manifests, kind));

describeNeeding([HELM, ...NEEDS.python], 'the Helm chart', () => {
  const { version, appVersion, kubeVersion } = parse(read(CHART, 'Chart.yaml'));
  let example: Manifest[];

  beforeAll(async () => {
    [example] = await Promise.all([
      render([EXAMPLE_VALUES]),
      pythonPackages('kubernetes-validate'),
    ]);
  }, INSTALL_TIMEOUT_MS);

  it("passes Helm's lint, and has the version of the package", async () => {
    expect(await helm('lint', '--strict', CHART, '--values', EXAMPLE_VALUES)).toContain(
      '0 chart(s) failed',
    );
    const released = JSON.parse(read(ROOT, 'package.json')).version;
    expect([version, appVersion]).toEqual([released, released]);
  });

  it.each([/\d+\.\d+/.exec(kubeVersion)![0], '1.37'])('is valid on Kubernetes %s', async (on) => {
    const others = await Promise.all([render([LEAST]), render([EXAMPLE_VALUES, THE_REST])]);
    // A ServiceMonitor is the Prometheus Operator's, so Kubernetes has no schema for it.
    const objects = [example, ...others].flat().filter(({ kind }) => kind !== 'ServiceMonitor');

    const report = await validate(objects, on);

    expect(report.match(/^INFO .* passed for resource/gm)).toHaveLength(objects.length);
  });

  it('would not be valid with a misspelt field', async () => {
    const resources = { limit: { memory: '1Gi' } };
    const objects = await render([LEAST, { api: { resources } }]);

    await expect(validate(ofKind(objects, 'Deployment'), '1.37')).rejects.toThrow("'limit'");
  });

  it("runs every pod as the image's user, with no privilege", () => {
    const pods = workloadsOf(example).map((workload) => podOf(workload).spec);

    expect(pods).toHaveLength(3);
    for (const { securityContext, containers, ...pod } of pods) {
      const { runAsUser, runAsGroup, runAsNonRoot } = securityContext;
      expect([`${runAsUser}:${runAsGroup}`, runAsNonRoot]).toEqual([
        imageInstruction('USER'),
        true,
      ]);
      expect(pod).toMatchObject({ automountServiceAccountToken: false, enableServiceLinks: false });
      expect(containers[0].securityContext).toEqual({
        allowPrivilegeEscalation: false,
        readOnlyRootFilesystem: true,
        capabilities: { drop: ['ALL'] },
      });
    }
  });

  it('gives each app a Service and a disruption budget that select its pods alone', async () => {
    const workloads = workloadsOf([...example, ...(await render([EXAMPLE_VALUES], 'staging'))]);
    const selected = ({ spec: { selector } }: Manifest) =>
      workloads
        .filter((workload) => selects(selector.matchLabels ?? selector, podOf(workload)))
        .map(({ metadata }) => metadata.name);

    for (const kind of ['Deployment', 'Service', 'PodDisruptionBudget']) {
      expect(ofKind(example, kind).map(selected)).toEqual([
        ['contracts-api'],
        ['contracts-reader'],
      ]);
    }
  });

  it("keeps GitHub's credentials from the API", () => {
    const secrets = ofKind(example, 'Deployment').map((deployment) =>
      podOf(deployment).spec.containers[0].envFrom.map(({ secretRef }) => secretRef.name),
    );

    expect(secrets).toEqual([['contracts-settings'], ['contracts-settings', 'contracts-github']]);
  });

  it("passes settings as the product reads them, and lets an app's own win", async () => {
    const settings = {
      GITHUB_APP_ID: 1234567,
      CONTRACTS_USAGE: true,
      CONTRACTS_JWT_ROLES: { '*': 'reader' },
      CONTRACTS_LOG_LEVEL: 'warn',
    };
    const api = { settings: { CONTRACTS_USAGE: false, CONTRACTS_LOG_LEVEL: '' } };

    const [deployment] = ofKind(await render([LEAST, { settings, api }]), 'Deployment');

    const { env } = podOf(deployment).spec.containers[0];
    expect(Object.fromEntries(env.map(({ name, value }) => [name, value]))).toEqual({
      GITHUB_APP_ID: '1234567',
      CONTRACTS_USAGE: 'false',
      CONTRACTS_JWT_ROLES: '{"*":"reader"}',
      CONTRACTS_LOG_LEVEL: '',
      RESTAPI_HOST: '0.0.0.0',
      RESTAPI_PORT: '8080',
    });
  });

  it("keeps a CronJob's name within its limit under the longest name of a release", async () => {
    const [{ metadata }] = ofKind(await render([EXAMPLE_VALUES], 'x'.repeat(53)), 'CronJob');

    expect(metadata.name).toMatch(/^x{1,45}-backup$/);
  });

  it.each([
    [{ image: { repository: '' } }, 'Set image.repository'],
    [{ ingress: { enabled: true } }, 'Set ingress.host'],
    [{ backup: { enabled: true } }, 'Set backup.claim'],
    [{ api: { replicaCount: 3 } }, 'replicaCount'],
    [{ settings: { RESTAPI_PORT: 9000 } }, 'Use api.port'],
    [{ settings: { CONTRACTS_TLS_CERT: '/tls/tls.crt' } }, 'Use ingress.tlsSecret'],
    [{ reader: { settings: { GITHUB_TOKEN: 'x' } } }, 'GITHUB_TOKEN holds a credential'],
    [{ settings: { DATABASE_URL: 'postgres://a:b@db/c' } }, 'DATABASE_URL holds a credential'],
    [{ settings: { KAFKA_SSL_KEY: '-----BEGIN PRIVATE KEY-----' } }, 'holds a credential'],
  ])('refuses %j', async (values, cause) => {
    await expect(render([LEAST, values])).rejects.toThrow(cause);
  });
});

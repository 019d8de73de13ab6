import colors from 'picocolors';
import { diagnoseReview } from '#apps/reader';
import { inspectDirectory, inspectIssuer, loadCedarPolicies } from '#libs/auth';
import { loadEnvironment, noteOnExternalRegistry, readSettings, type Settings } from '#libs/config';
import { inspectKafka } from '#libs/events';
import { silentLogger } from '#libs/logging';
import { diagnoseTarget } from '#libs/mirror';
import type { Diagnosis } from '#libs/review';
import { Database, inspectDatabase, inspectEmbedded } from '#libs/storage';
import type { ProxySettings } from '../proxy/proxy-settings.js';
import { useProxies } from '../proxy/use-proxies.js';
import { describeEvents, describeStore } from './banner.js';
import { reportFailure } from './failures.js';
import { diagnoseMirroring } from './mirror-diagnosis.js';

const ENTRA_ISSUER = /^https:\/\/(login\.microsoftonline\.\w+|sts\.windows\.net)\//;
const PAINTS = { ok: colors.green, warning: colors.yellow, failed: colors.red };

const NO_NOTIFICATIONS: Diagnosis = {
  part: 'Database',
  status: 'failed',
  detail: 'A test notification did not arrive, so replicas would not hear of changes.',
  advice: 'Connect directly, or put the pooler in session mode.',
};

/** Tries the parts that `serve` would use, and changes none of them. */
export async function runDoctor({ json = false }: { json?: boolean }): Promise<void> {
  try {
    const environment = loadEnvironment();
    const settings = readSettings(environment, 'serve');
    const proxies = await useProxies((name) => environment.text(name), settings.mirror);
    const parts = await Promise.all([
      diagnoseStoreAndReview(settings),
      diagnoseEvents(settings),
      diagnoseAccess(settings),
      diagnoseMirror(settings, noteOnExternalRegistry(environment)),
    ]);
    const diagnoses = [...parts.flat(), ...diagnoseProxies(proxies, settings)];
    console.log(json ? JSON.stringify(diagnoses, null, 2) : render(diagnoses));
    process.exitCode = diagnoses.some(({ status }) => status === 'failed') ? 1 : 0;
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
}

async function diagnoseStoreAndReview(settings: Settings): Promise<Diagnosis[]> {
  const { postgres, dataDir } = settings;
  let database: Database | undefined;
  const store = await attempt('Database', async () => {
    if (postgres === 'embedded') return `${describeStore(settings)}: ${inspectEmbedded(dataDir)}`;
    const state = await inspectDatabase(postgres);
    // Opening one that is not up to date would migrate it.
    if (state === 'up to date') database = await Database.open(postgres, silentLogger);
    return `${describeStore(settings)}: ${state}`;
  });
  try {
    const notes = postgres === 'embedded' ? [] : (postgres.notes ?? []);
    const remarks = notes.map((detail) => warning('Database', detail));
    if (database?.cache.trusted === false) remarks.push(NO_NOTIFICATIONS);
    remarks.push(...(await diagnoseMirroring(database)));
    return [store, ...remarks, ...(await diagnoseReview(settings, silentLogger, database))];
  } finally {
    await database?.close();
  }
}

function diagnoseEvents(settings: Settings): Promise<Diagnosis> {
  const { kafka } = settings;
  return attempt('Events', async () =>
    kafka === 'in-process' ? kafka : `${describeEvents(settings)}: ${await inspectKafka(kafka)}`,
  );
}

async function diagnoseAccess({ access }: Settings): Promise<Diagnosis[]> {
  const { jwt, ldap, cedarPolicies: cedar } = access;
  const diagnoses = await Promise.all([
    ...(jwt ? [attempt('Tokens', () => inspectIssuer(jwt))] : []),
    ...(ldap ? [attempt('LDAP', () => inspectDirectory(ldap))] : []),
    ...(cedar
      ? [attempt('Access policies', () => loadCedarPolicies(cedar).then(() => cedar))]
      : []),
  ]);
  if (jwt?.rolesClaim !== 'groups' || !ENTRA_ISSUER.test(jwt.issuer)) return diagnoses;
  const detail = 'Entra ID leaves the groups out of the token of anyone who is in more than 200.';
  const advice = 'Use app roles, or have it send only the groups assigned to this application.';
  return [...diagnoses, warning('Tokens', detail, advice)];
}

async function diagnoseMirror({ mirror }: Settings, note?: string): Promise<Diagnosis[]> {
  const notes = note === undefined ? [] : [warning('Mirror', note)];
  return mirror ? [await attempt('Mirror', () => diagnoseTarget(mirror)), ...notes] : notes;
}

function diagnoseProxies({ proxies }: ProxySettings, { kafka }: Settings): Diagnosis[] {
  const routes = Array.from(proxies, ([protocol, { host }]) => `${protocol}// through ${host}`);
  if (routes.length === 0) return [];
  const inUse: Diagnosis = {
    part: 'Proxy',
    status: 'ok',
    detail: `${routes.join(', ')}, but for NO_PROXY`,
  };
  const sasl = kafka === 'in-process' ? undefined : kafka.sasl;
  if (sasl?.mechanism !== 'aws-msk-iam' || sasl.credentials) return [inUse];
  const detail = "AWS's library fetches the credentials for Amazon MSK without the proxy.";
  return [
    inUse,
    warning('Proxy', detail, 'If they come from STS, give the network an STS endpoint.'),
  ];
}

function warning(part: string, detail: string, advice?: string): Diagnosis {
  return { part, status: 'warning', detail, advice };
}

async function attempt(part: string, inspect: () => Promise<string>): Promise<Diagnosis> {
  try {
    return { part, status: 'ok', detail: await inspect() };
  } catch (error) {
    return { part, status: 'failed', detail: (error as Error).message };
  }
}

function render(diagnoses: Diagnosis[]): string {
  const width = Math.max(...diagnoses.map(({ part }) => part.length));
  const line = ({ part, status, detail, advice }: Diagnosis): string =>
    [PAINTS[status](status.padEnd(7)), part.padEnd(width), detail, advice].join('  ').trimEnd();
  return diagnoses.map(line).join('\n');
}

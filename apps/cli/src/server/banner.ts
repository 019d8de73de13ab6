import { type Settings, usesDataFolder } from '#libs/config';

export interface StartedServer {
  url: string;
  /** The review host, where this process runs a reader. */
  review: string | undefined;
}

const NAMES = {
  serve: 'Contracts Registry',
  api: 'The Contracts Registry API',
  reader: 'The Contracts Registry reader',
};

const EXAMPLE = 'syntax = "proto3"; package hello; message Hello { string name = 1; }';

export function bannerOf(settings: Settings, { url, review }: StartedServer): string {
  const rows = [
    ['Store', describeStore(settings)],
    ['Events', describeEvents(settings)],
    ['Review', review ?? 'GitHub pull requests, opened by the reader'],
    ...(usesDataFolder(settings) ? [['Data', settings.dataDir]] : []),
    ...(settings.role === 'reader' ? [] : [['Docs', `${url}/docs`]]),
  ];
  return [
    `${NAMES[settings.role]} is listening on ${url}`,
    ...rows.map(([label = '', text]) => `  ${label.padEnd(8)}${text}`),
    '',
    `Try: ${curlToTry(settings, url)}`,
    '',
  ].join('\n');
}

export function describeStore({ postgres }: Settings): string {
  if (postgres === 'embedded') return 'embedded PostgreSQL';
  const hosts = [postgres, ...(postgres.otherHosts ?? [])].map(
    ({ host, port }) => `${host}:${port}`,
  );
  return `PostgreSQL at ${hosts.join(' or ')}, database ${postgres.database}`;
}

export function describeEvents({ kafka }: Settings): string {
  return kafka === 'in-process' ? 'in-process' : `Kafka at ${kafka.brokers.join(', ')}`;
}

/** It submits a contract only where that needs no credentials and opens no real pull request. */
function curlToTry({ role, review, access }: Settings, url: string): string {
  const isOpen = role === 'serve' && review.host === 'local' && !access.authentication;
  if (!isOpen) return `curl ${url}/health/ready`;
  return `curl ${url}/contracts/hello/versions --data-binary '${EXAMPLE}'`;
}

import type { VNode } from 'preact';
import type { HistoryEntry, Session } from '#libs/client';
import { client } from '../core/api.js';
import { curl } from '../core/curl.js';
import { useSession } from '../core/session.js';
import { shellWord } from '../core/wording.js';
import { Snippet } from '../ui/snippet.js';
import type { Shown } from './shown.js';

type Recipe = [title: string, text: string];

export function UseTab({ entry }: Shown): VNode {
  const session = useSession();
  const recipes =
    entry.state === 'published' ? fetching(entry, session) : previewing(entry, session);
  return (
    <>
      {recipes.map(([title, text]) => (
        <Snippet title={title} text={text} />
      ))}
    </>
  );
}

function fetching(entry: HistoryEntry, session: Session): Recipe[] {
  const { subject, version, semver, schemaType } = entry;
  const path = pathOf(entry);
  const line = `${subject}@${semver.replace(/\..*/, '.x')}`;
  const descriptor: Recipe = [
    'A descriptor set, with the imports',
    `${curl(session, `${path}/descriptor`)} -o descriptor.binpb`,
  ];
  return [
    ['The file', curl(session, `${path}/schema`)],
    [
      'A tree to compile, with the imports',
      `contracts pull --url ${shellWord(client.url)} -- vendor ${shellWord(line)}`,
    ],
    ...(schemaType === 'PROTOBUF' ? [descriptor] : []),
    ['From TypeScript', typeScript(subject, version, session)],
    ['Kafka clients', kafkaSettings(session)],
  ];
}

function previewing(entry: HistoryEntry, session: Session): Recipe[] {
  return [['A preview of the file', curl(session, `${pathOf(entry)}/schema?preview=true`)]];
}

function pathOf({ subject, version }: HistoryEntry): string {
  return `/contracts/${encodeURIComponent(subject)}/versions/${version}`;
}

function typeScript(subject: string, version: number, { authentication }: Session): string {
  const token = authentication ? ', token: process.env.CONTRACTS_TOKEN' : '';
  return [
    'import { ContractsClient } from "contracts-registry/client";',
    '',
    `const client = new ContractsClient({ url: "${client.url}"${token} });`,
    `const { id, schema } = await client.get(${JSON.stringify(subject)}, ${version});`,
  ].join('\n');
}

function kafkaSettings({ authentication }: Session): string {
  const credentials = ['basic.auth.credentials.source=USER_INFO', 'basic.auth.user.info=key:KEY'];
  return [
    `schema.registry.url=${client.url}`,
    'auto.register.schemas=false',
    ...(authentication ? credentials : []),
  ].join('\n');
}

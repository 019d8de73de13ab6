import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { endProcess, spawnTethered } from '#libs/storage';
import { removeFolder, temporaryFolder } from '../folders.js';
import { freePort } from '../ports.js';
import type { Requirement } from '../requirements.js';
import { waitFor } from '../wait.js';
import type { KeyPair } from './client-certificate.js';

const SLAPD_PATH = '/usr/sbin/slapd';

export const SLAPD: Requirement = { description: "Debian's slapd", met: fs.existsSync(SLAPD_PATH) };
export const BASE = 'dc=example,dc=com';

export type Directory = Awaited<ReturnType<typeof startDirectory>>;

// It takes an empty password for an anonymous bind, as Active Directory does.
const configuration = (folder: string) => `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload memberof
allow bind_anon_dn
TLSCertificateFile ${folder}/cert
TLSCertificateKeyFile ${folder}/key
database mdb
suffix "${BASE}"
directory ${folder}
security simple_bind=128
access to attrs=userPassword by * auth
access to * by users read
`;

const person = (uid: string, more = '') => `dn: uid=${uid},${BASE}
objectClass: inetOrgPerson
uid: ${uid}
cn: ${uid}
sn: ${uid}
userPassword: ${uid}:password
${more}`;

const ENTRIES = [
  `dn: ${BASE}\nobjectClass: domain\ndc: example\n`,
  person('search'),
  person('alice', `memberOf: cn=Payments,${BASE}\n`),
  person('bob'),
  `dn: cn=Payments,${BASE}\nobjectClass: groupOfNames\ncn: Payments\nmember: uid=alice,${BASE}\n`,
];

/** A private slapd that binds only over TLS. Each user's password is `UID:password`. */
export async function startDirectory({ cert, key }: KeyPair) {
  const folder = temporaryFolder('ldap');
  const files = { cert, key, conf: configuration(folder) };
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  const command = [SLAPD_PATH, '-f', path.join(folder, 'conf')];
  execFileSync(SLAPD_PATH, ['-T', 'add', ...command.slice(1)], { input: ENTRIES.join('\n') });
  const url = `ldap://127.0.0.1:${await freePort()}`;
  const secureUrl = `ldaps://127.0.0.1:${await freePort()}`;
  const child = spawnTethered([...command, '-h', `${url} ${secureUrl}`, '-d', 'stats'], {
    signal: 'KILL',
    output: 'pipe',
  });
  let log = '';
  child.stderr?.setEncoding('utf8').on('data', (text) => (log += text));
  await waitFor(() => log.includes('slapd starting'), 'slapd to start');
  return {
    url,
    secureUrl,
    bindsAs: (uid: string) => log.split(`BIND dn="uid=${uid},${BASE}" method`).length - 1,
    async stop() {
      await endProcess(child, 'SIGKILL');
      removeFolder(folder);
    },
  };
}

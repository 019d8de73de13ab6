import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { Pool } from 'undici';
import { buildRelease, startRelease } from '../release/build.js';
import { scrape } from '../support/metrics.js';
import { interleaved, median, report, shown } from './support/figures.js';
import { repeatedly } from './support/load.js';
import { Registrar } from './support/peer.js';
import {
  SETTINGS,
  signedIn,
  startDurablePostgres,
  startServe,
  type BenchOptions,
  type Server,
  type Target,
} from './support/servers.js';

const ROUNDS = { warmUp: 2, rounds: 5 };
const ROUND = { seconds: 2, clients: 8 };
const FIELDS = 16;
const AS_CONFLUENT = { CONTRACTS_REVIEW: 'none', CONTRACTS_ENFORCE: 'confluent' };

/** Each gives a schema with 16 fields, and perhaps one more that has the given name. */
const FORMATS = {
  Protobuf: (name: string, extra?: string) => {
    const types = ['string', 'int64', 'bool', 'double'];
    const fields = fieldNames(extra).map((field, n) => `  ${types[n % 4]} ${field} = ${n + 1};\n`);
    const schema = `syntax = "proto3";\npackage bench.v1;\nmessage ${name} {\n${fields.join('')}}\n`;
    return { schemaType: 'PROTOBUF', schema };
  },
  Avro: (name: string, extra?: string) => {
    const defaults = Object.entries({ string: '', long: 0, boolean: false, double: 0 });
    const fields = fieldNames(extra).map((field, n) => {
      const [type, value] = defaults[n % 4];
      return { name: field, type, default: value };
    });
    const schema = JSON.stringify({ type: 'record', namespace: 'bench.v1', name, fields });
    return { schemaType: 'AVRO', schema };
  },
};

const TARGETS = {
  Protobuf: { registrations: 5, checks: 4 },
  Avro: { registrations: 4, checks: 2 },
};

/** Registrations and compatibility checks through Confluent's API, beside the peer's. */
export async function run({ peer }: BenchOptions): Promise<void> {
  const postgres = await startDurablePostgres();
  const settingsFor = (database: string) => ({
    ...SETTINGS,
    ...AS_CONFLUENT,
    ...postgres.env,
    POSTGRES_DATABASE: database,
  });
  const ours = await signedIn(startServe(settingsFor('ours')));
  const release = peer
    ? undefined
    : await signedIn(startRelease(await buildRelease(), settingsFor('release')));
  const theirs = peer ? Registrar.ofPeer(peer) : new Registrar(release as Server);
  try {
    const writers = [new Registrar(ours), theirs].map((registrar) => new Writer(registrar));
    for (const format of ['Protobuf', 'Avro'] as const) {
      for (const kind of ['registrations', 'checks'] as const) {
        const works = await Promise.all(writers.map((writer) => writer[kind](FORMATS[format])));
        const tasks = works.map((work) => () => repeatedly(work, ROUND));
        const [own, other] = await interleaved(tasks, ROUNDS);
        const rates = `${shown(median(own))} a second; the peer ${shown(median(other))}`;
        const ratio = median(own.map((rate, round) => rate / other[round]));
        report(`${format} ${kind}, ${rates}`, ratio, 'times', { atLeast: TARGETS[format][kind] });
      }
    }
    const { process_resident_memory_bytes: bytes } = await scrape(ours);
    report('memory of `serve` afterwards', bytes / 1e6, 'MB', { atMost: 200 });
  } finally {
    await Promise.all([ours.stop(), release ? release.stop() : theirs.removeAll()]);
    await postgres.close();
  }
}

type Format = (typeof FORMATS)[keyof typeof FORMATS];

/** No text is sent twice. It does without `fetch`, which would take a share of the cores. */
class Writer {
  private readonly target: Target;
  private readonly pool: Pool;
  private readonly prefix = randomBytes(4).toString('hex');
  private sent = 0;

  constructor(private readonly registrar: Registrar) {
    this.target = registrar.target;
    this.pool = new Pool(new URL(this.target.url).origin);
  }

  async registrations(format: Format): Promise<() => Promise<void>> {
    return async () => void (await this.register(format(`Event${this.unique()}`)));
  }

  async checks(format: Format): Promise<() => Promise<void>> {
    const name = `Event${this.unique()}`;
    const subject = await this.register(format(name));
    return async () => {
      const path = `/compatibility/subjects/${subject}/versions/latest`;
      const answer = await this.post(path, format(name, `added_${this.unique()}`));
      assert.equal(answer.is_compatible, true);
    };
  }

  private async register(schema: object): Promise<string> {
    const subject = this.registrar.newSubject();
    assert.ok((await this.post(`/subjects/${subject}/versions`, schema)).id > 0);
    return subject;
  }

  private async post(path: string, body: object) {
    const { url, headers } = this.target;
    const answer = await this.pool.request({
      method: 'POST',
      path: new URL(url + path).pathname,
      headers: { ...headers, 'content-type': 'application/vnd.schemaregistry.v1+json' },
      body: JSON.stringify(body),
    });
    const text = await answer.body.text();
    assert.equal(answer.statusCode, 200, text);
    return JSON.parse(text);
  }

  private unique(): string {
    return `${this.prefix}${this.sent++}`;
  }
}

function fieldNames(extra?: string): string[] {
  return [...Array.from({ length: FIELDS }, (_, n) => `field_${n + 1}`), ...(extra ? [extra] : [])];
}

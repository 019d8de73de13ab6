import { startGitHub, type GitHub } from '../support/github/index.js';
import { startKafka, type TestBroker } from '../support/kafka/broker.js';
import { freePort } from '../support/ports.js';
import { startPostgres, type PrivatePostgres } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';
import { startProxy, type Proxy } from '../support/proxy.js';

const WEBHOOK_SECRET = 'a secret of the fault test';
const REPLICAS = ['api 1', 'api 2', 'reader 1', 'reader 2'];

/** One process of the product, which comes back on the same port. */
export class Replica {
  /** Oldest first. */
  readonly lives: Product[] = [];

  constructor(
    readonly name: string,
    private readonly role: 'api' | 'reader',
    private readonly port: number,
    private readonly env: Record<string, string>,
    /** What carries its traffic, by the part at the other end. */
    readonly proxies: Record<string, Proxy>,
  ) {}

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get process(): Product {
    return this.lives[this.lives.length - 1];
  }

  async start(): Promise<void> {
    const port = { [this.role === 'api' ? 'RESTAPI_PORT' : 'READER_PORT']: String(this.port) };
    this.lives.push(await startProduct(this.role, { ...this.env, ...port }));
  }

  async kill(): Promise<void> {
    await this.lives.at(-1)?.kill();
  }
}

export interface Cluster {
  postgres: PrivatePostgres;
  kafka: TestBroker;
  github: GitHub;
  apis: Replica[];
  readers: Replica[];
}

/** Everything is on loopback, and ends with this process if `stopCluster` is never reached. */
export async function startCluster(seed: number, env: Record<string, string>): Promise<Cluster> {
  const [postgres, { kafka, proxies }, github] = await Promise.all([
    startPostgres(),
    startProxiedKafka(),
    startGitHub({ seed }),
  ]);
  const replicas: Replica[] = [];
  for (const [index, name] of REPLICAS.entries()) {
    const own = { PostgreSQL: await startProxy(postgres.settings.port), Kafka: proxies[index] };
    const settings = {
      ...env,
      ...postgres.env,
      POSTGRES_PORT: String(own.PostgreSQL.port),
      KAFKA_BOOTSTRAP_SERVERS: `127.0.0.1:${own.Kafka.port}`,
    };
    replicas.push(
      name.startsWith('api')
        ? new Replica(name, 'api', await freePort(), settings, own)
        : await readerOf(github, name, settings, own),
    );
  }
  // Together, on a database that does not exist yet.
  await Promise.all(replicas.map((replica) => replica.start()));
  return { postgres, kafka, github, apis: replicas.slice(0, 2), readers: replicas.slice(2) };
}

export async function stopCluster({ postgres, kafka, github, apis, readers }: Cluster) {
  const replicas = [...apis, ...readers];
  await Promise.all(replicas.map((replica) => replica.kill()));
  for (const proxy of replicas.flatMap(({ proxies }) => Object.values(proxies))) proxy.close();
  await Promise.all([postgres.close(), kafka.close(), github.stop()]);
}

async function readerOf(
  github: GitHub,
  name: string,
  env: Record<string, string>,
  proxies: Record<string, Proxy>,
): Promise<Replica> {
  const [port, apiUrl] = [await freePort(), new URL(github.url)];
  const [requests, webhooks] = [await startProxy(Number(apiUrl.port)), await startProxy(port)];
  apiUrl.port = String(requests.port);
  github.webhooks.subscribe({
    url: `http://127.0.0.1:${webhooks.port}/webhooks/github`,
    secret: WEBHOOK_SECRET,
    contentType: name.endsWith('1') ? 'form' : 'json',
  });
  const settings = {
    ...env,
    ...github.env,
    GITHUB_API_URL: apiUrl.href.replace(/\/$/, ''),
    GITHUB_POLL_SECONDS: '1',
    GITHUB_WEBHOOK_SECRET: WEBHOOK_SECRET,
    CONTRACTS_LEDGER_SECONDS: '2',
  };
  const own = { ...proxies, GitHub: requests, "GitHub's webhooks": webhooks };
  return new Replica(name, 'reader', port, settings, own);
}

/** A client goes where the broker tells it to, so each replica has a listener that names its proxy. */
async function startProxiedKafka(): Promise<{ kafka: TestBroker; proxies: Proxy[] }> {
  const listeners: { name: string; port: number; proxy: Proxy }[] = [];
  for (const index of REPLICAS.keys()) {
    const port = await freePort();
    listeners.push({ name: `REPLICA${index}`, port, proxy: await startProxy(port) });
  }
  const kafka = await startKafka((properties) => {
    const extend = (key: string, entry: (listener: (typeof listeners)[number]) => string) => ({
      [key]: [properties[key], ...listeners.map(entry)].join(),
    });
    return {
      ...properties,
      ...extend('listeners', ({ name, port }) => `${name}://127.0.0.1:${port}`),
      ...extend('advertised.listeners', ({ name, proxy }) => `${name}://127.0.0.1:${proxy.port}`),
      ...extend('listener.security.protocol.map', ({ name }) => `${name}:PLAINTEXT`),
    };
  });
  return { kafka, proxies: listeners.map(({ proxy }) => proxy) };
}

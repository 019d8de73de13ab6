import { startGitHub, type GitHub } from '../support/github/index.js';
import { startKafka, type TestBroker } from '../support/kafka/broker.js';
import { freePort } from '../support/ports.js';
import { startPostgres, type PrivatePostgres } from '../support/postgres.js';
import { startProduct, type Product } from '../support/product.js';

const WEBHOOK_SECRET = 'a secret of the fault test';

/** One process of the product, which comes back on the same port. */
export class Replica {
  /** Oldest first. */
  readonly lives: Product[] = [];

  constructor(
    readonly name: string,
    private readonly role: 'api' | 'reader',
    private readonly port: number,
    private readonly env: Record<string, string>,
  ) {}

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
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
export async function startCluster(seed: number): Promise<Cluster> {
  const [postgres, kafka, github] = await Promise.all([
    startPostgres(),
    startKafka(),
    startGitHub({ seed }),
  ]);
  const apiEnv = { ...postgres.env, ...kafka.env };
  const readerEnv = {
    ...apiEnv,
    ...github.env,
    GITHUB_POLL_SECONDS: '1',
    GITHUB_WEBHOOK_SECRET: WEBHOOK_SECRET,
    CONTRACTS_LEDGER_SECONDS: '2',
  };
  const pair = async (role: 'api' | 'reader', env: Record<string, string>) => [
    new Replica(`${role} 1`, role, await freePort(), env),
    new Replica(`${role} 2`, role, await freePort(), env),
  ];
  const [apis, readers] = [await pair('api', apiEnv), await pair('reader', readerEnv)];
  // Together, on a database that does not exist yet.
  await Promise.all([...apis, ...readers].map((replica) => replica.start()));
  readers.forEach(({ url }, index) =>
    github.webhooks.subscribe({
      url: `${url}/webhooks/github`,
      secret: WEBHOOK_SECRET,
      contentType: index === 0 ? 'form' : 'json',
    }),
  );
  return { postgres, kafka, github, apis, readers };
}

export async function stopCluster({ postgres, kafka, github, apis, readers }: Cluster) {
  await Promise.all([...apis, ...readers].map((replica) => replica.kill()));
  await Promise.all([postgres.close(), kafka.close(), github.stop()]);
}

import { type ChildProcess, execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { endProcess, isRunning, spawnTethered } from '#libs/storage';
import { removeAfterExit, removeFolder, temporaryFolder } from '../folders.js';
import { brokerClassPath } from './jars.js';
import { freePort } from '../ports.js';
import { waitFor } from '../wait.js';

export interface TestBroker {
  /** `127.0.0.1:PORT` */
  address: string;
  /** The same, as the product's environment. */
  env: Record<string, string>;
  /** Where Kafka's own Java clients are, for a test that needs one. */
  classPath: string;
  kill(): Promise<void>;
  /** Starts it again on the same port and data, killing it first if it runs. */
  restart(): Promise<void>;
  /** Starts a second broker, with the id 2. Gives the way to kill it. */
  addBroker(): Promise<() => Promise<void>>;
  /** Kills it and removes its data. */
  close(): Promise<void>;
}

type Properties = Record<string, string | number | boolean>;

const QUICK_START = ['-Xmx400m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];

/** A real single-node broker on loopback. `customise` may add listeners or other properties. */
export async function startKafka(
  customise: (properties: Properties) => Properties = (properties) => properties,
): Promise<TestBroker> {
  const classPath = await brokerClassPath();
  const folder = temporaryFolder('kafka');
  removeAfterExit(folder);
  const address = `127.0.0.1:${await freePort()}`;
  const properties = customise(singleNode(address, `127.0.0.1:${await freePort()}`, folder));
  const cluster = { id: randomBytes(16).toString('base64url'), classPath };
  const launch = await format(cluster, folder, properties);
  let broker = await launch();
  const kill = () => endProcess(broker, 'SIGKILL');
  return {
    address,
    env: { KAFKA_BOOTSTRAP_SERVERS: address },
    classPath,
    kill,
    async restart() {
      await kill();
      broker = await launch();
    },
    async addBroker() {
      const own = temporaryFolder('second', folder);
      const listeners = `PLAINTEXT://127.0.0.1:${await freePort()}`;
      const launchSecond = await format(cluster, own, {
        ...properties,
        'process.roles': 'broker',
        'node.id': 2,
        listeners,
        'advertised.listeners': listeners,
        'log.dirs': path.join(own, 'data'),
      });
      const second = await launchSecond();
      return () => endProcess(second, 'SIGKILL');
    },
    async close() {
      await kill();
      removeFolder(folder);
    },
  };
}

/** Prepares a node's folder, and gives the way to start it. */
async function format(
  { id, classPath }: { id: string; classPath: string },
  folder: string,
  properties: Properties,
): Promise<() => Promise<ChildProcess>> {
  const file = path.join(folder, 'server.properties');
  const lines = Object.entries(properties).map((entry) => entry.join('='));
  fs.writeFileSync(file, lines.join('\n'));
  const java = [...QUICK_START, '-cp', classPath];
  const tool = ['kafka.tools.StorageTool', 'format', `--cluster-id=${id}`, '-c', file];
  await promisify(execFile)('java', [...java, ...tool]);
  return () => launchBroker(['java', ...java, 'kafka.Kafka', file], folder);
}

function singleNode(address: string, controller: string, folder: string): Properties {
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://${address},CONTROLLER://${controller}`,
    'advertised.listeners': `PLAINTEXT://${address}`,
    'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT',
    'log.dirs': path.join(folder, 'data'),
    'auto.create.topics.enable': false,
    'num.partitions': 2,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'group.initial.rebalance.delay.ms': 0,
    'log.cleaner.dedupe.buffer.size': 2 * 1024 * 1024,
    // A restarted broker is let in only once its earlier session has run out.
    'broker.heartbeat.interval.ms': 500,
    'broker.session.timeout.ms': 4000,
  };
}

async function launchBroker(commandLine: string[], folder: string): Promise<ChildProcess> {
  const logFile = path.join(folder, 'broker.log');
  const output = fs.openSync(logFile, 'w');
  const broker = spawnTethered(commandLine, { signal: 'KILL', output });
  fs.closeSync(output);
  broker.unref();
  const log = () => fs.readFileSync(logFile, 'utf8');
  await waitFor(
    () => !isRunning(broker) || log().includes('Kafka Server started'),
    'Kafka',
    180_000,
  );
  if (!isRunning(broker)) throw new Error(`Kafka did not start:\n${log().slice(-3000)}`);
  return broker;
}

import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PostgresSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { StorageError } from '../database/errors.js';
import { type Account, accountFor, canEnter, handOver } from './account.js';
import { clearEarlierServer, readPidFile } from './pid-file.js';
import { createRunFolder, programIn } from './run-folder.js';
import { endProcess, isRunning, spawnTethered } from './tether.js';

export interface EmbeddedOptions {
  /** PostgreSQL's own settings, laid over the defaults. */
  parameters?: Record<string, string | number>;
  logger?: Logger;
}

const USER = 'postgres';
const DEFAULT_PARAMETERS = {
  listen_addresses: '',
  port: 5432,
  shared_buffers: '64MB',
  max_wal_size: '256MB',
  log_checkpoints: 'off',
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
};
const RESTART_PAUSE_MS = 500;

/** A PostgreSQL server of this process's own. The caller must hold the data folder's lock. */
export class EmbeddedPostgres {
  private readonly cluster: string;
  private readonly logFile: string;
  private readonly parameters: Record<string, string | number>;
  private server: ChildProcess | undefined;
  private stopping = false;

  static async start(dataDir: string, options: EmbeddedOptions = {}): Promise<EmbeddedPostgres> {
    const home = path.resolve(dataDir, 'postgres');
    fs.mkdirSync(home, { recursive: true });
    await clearEarlierServer(clusterIn(home));
    const account = accountFor(clusterIn(home));
    const postgres = new EmbeddedPostgres(home, createRunFolder(home, account), account, options);
    try {
      if (!fs.existsSync(postgres.cluster)) await postgres.createCluster();
      await postgres.launch();
    } catch (error) {
      await postgres.stop();
      throw error;
    }
    return postgres;
  }

  private constructor(
    home: string,
    private readonly runFolder: string,
    private readonly account: Account,
    private readonly options: EmbeddedOptions,
  ) {
    this.cluster = clusterIn(home);
    this.logFile = path.join(home, 'server.log');
    this.parameters = {
      ...DEFAULT_PARAMETERS,
      unix_socket_directories: runFolder,
      ...options.parameters,
    };
    fs.writeFileSync(this.logFile, '', { mode: 0o600 });
  }

  /** There is no password: only this user can enter the socket's folder. */
  get settings(): PostgresSettings {
    return {
      host: this.runFolder,
      port: Number(this.parameters.port),
      user: USER,
      password: '',
      database: 'contracts_registry',
      tls: undefined,
    };
  }

  /** SIGINT is PostgreSQL's clean, fast shutdown; SIGQUIT ends it as a crash would. */
  async stop(signal: 'SIGINT' | 'SIGQUIT' = 'SIGINT'): Promise<void> {
    this.stopping = true;
    if (this.server) await endProcess(this.server, signal);
    fs.rmSync(this.runFolder, { recursive: true, force: true });
  }

  /** Built aside and then renamed, so that an interrupted first start leaves no half cluster. */
  private async createCluster(): Promise<void> {
    const drafts = `${this.cluster}-drafts`;
    fs.mkdirSync(drafts, { recursive: true });
    const draft = fs.mkdtempSync(drafts + path.sep);
    const initdb = this.spawn('initdb', draft, [
      `--username=${USER}`,
      '--auth=trust',
      '--encoding=UTF8',
      '--locale=C',
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
      '--no-instructions',
      ...(this.parameters.fsync === 'off' ? ['--no-sync'] : []),
    ]);
    await once(initdb, 'exit');
    if (initdb.exitCode === 0) fs.renameSync(draft, this.cluster);
    fs.rmSync(drafts, { recursive: true, force: true });
    if (initdb.exitCode !== 0) throw this.failure();
  }

  private async launch(): Promise<void> {
    const flags = Object.entries(this.parameters).map(([name, value]) => `--${name}=${value}`);
    const server = (this.server = this.spawn('postgres', this.cluster, flags));
    await once(server, 'spawn');
    while (!this.isReady(server)) {
      if (!isRunning(server)) throw this.failure();
      await sleep(10);
    }
    server.once('exit', () => void this.revive()).unref();
  }

  private isReady(server: ChildProcess): boolean {
    const report = readPidFile(this.cluster);
    return isRunning(server) && report !== undefined && report.pid === server.pid && report.ready;
  }

  private async revive(): Promise<void> {
    await sleep(RESTART_PAUSE_MS, undefined, { ref: false });
    if (this.stopping) return;
    this.options.logger?.error({ log: this.logFile }, 'The embedded PostgreSQL ended; restarting');
    await this.launch().catch(() => void this.revive());
  }

  private spawn(program: 'initdb' | 'postgres', cluster: string, flags: string[]): ChildProcess {
    handOver(cluster, this.account);
    // Linux lets a process use its working folder by this name even where the way there is barred.
    const address = canEnter(this.account, cluster) ? cluster : '/proc/self/cwd';
    const output = fs.openSync(this.logFile, 'a');
    try {
      return spawnTethered([programIn(this.runFolder, program), '-D', address, ...flags], {
        ...this.account,
        cwd: cluster,
        env: { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' },
        signal: 'INT',
        output,
      });
    } finally {
      fs.closeSync(output);
    }
  }

  private failure(): StorageError {
    const lines = fs.readFileSync(this.logFile, 'utf8').trim().split('\n');
    const reason = lines.findLast((line) => /FATAL|PANIC|error/.test(line)) ?? lines.at(-1);
    return new StorageError(
      `The embedded PostgreSQL did not start: ${reason}. See ${this.logFile}, or set DATABASE_URL to use another server.`,
    );
  }
}

function clusterIn(home: string): string {
  return path.join(home, 'data');
}

import { removeFolder } from '../support/folders.js';
import { checkOut, LEDGER } from '../support/ledger.js';
import { runProduct } from '../support/product.js';
import { http } from '../support/http.js';
import { queryOn, takeSnapshot } from '../support/snapshots.js';
import { waitFor } from '../support/wait.js';
import type { Blow } from './blows.js';
import { ALL_PROPOSALS } from './client.js';
import type { Cluster } from './cluster.js';
import type { Silences } from './silences.js';
import type { World } from './team.js';

/** How long a disaster waits for a publication to follow closely. */
const NEW_ID_MS = 5000;

/** Faults in which the database loses what it had committed. */
export class Disasters {
  constructor(
    private readonly world: World,
    private readonly cluster: Cluster,
    private readonly silences: Silences,
  ) {}

  blows(): Blow[] {
    return [
      { name: 'database put back to a snapshot', strike: () => this.putBack() },
      { name: 'database lost, and restored from Git', strike: () => this.lose() },
    ];
  }

  /** The replicas run on, and nobody helps them. */
  private async putBack(): Promise<void> {
    const { postgres } = this.cluster;
    await this.silences.ended();
    const snapshot = await takeSnapshot(postgres, 'kill');
    await this.writable();
    await this.newId();
    await this.justAfterPublication(async () => {
      await postgres.kill();
      snapshot.putBack();
      await postgres.restart();
      await this.writable();
    });
    snapshot.remove();
  }

  /** As the runbook has it. */
  private async lose(): Promise<void> {
    const { postgres, apis, readers, github } = this.cluster;
    const replicas = [...apis, ...readers];
    await this.silences.ended();
    await this.justAfterPublication(async () => {
      await Promise.all(replicas.map((replica) => replica.kill()));
      const drop = `DROP DATABASE ${postgres.settings.database} WITH (FORCE)`;
      await queryOn(postgres, drop, 'postgres');
      await Promise.all(replicas.map((replica) => replica.start()));
      const checkout = checkOut(github);
      const { status, stdout, stderr } = await runProduct(
        ['restore', checkout, '--timeout', `${this.world.client.patienceMs / 1000}`],
        {
          CONTRACTS_URL: apis[0].url,
        },
      );
      removeFolder(checkout);
      const warnings = `${stdout}${stderr}`.match(/^.*(differs from|cannot be checked).*$/gm);
      this.world.record.expect('ledger', 'the outcome of a restore', [status, warnings], [0, null]);
      await this.writable();
    });
  }

  /**
   * A submission or a withdrawal reaches the ledger with the next batch, and may be lost before.
   * So the teams' requests pause until the ledger has those. Their merges go on.
   */
  private justAfterPublication(strike: () => Promise<void>): Promise<void> {
    const { client, record } = this.world;
    return client.paused(async () => {
      const before: { id: number; state: string }[] = await this.until(
        'the proposals',
        async () => (await client.attempt('GET', ALL_PROPOSALS))?.body,
      );
      const isRecorded = ({ id, state }) =>
        state === 'withdrawn' ? this.stateInLedger(id) === state : this.stateInLedger(id);
      await this.until('the ledger to catch up', () => before.every(isRecorded));
      const unsent = () =>
        queryOn(this.cluster.postgres, 'SELECT FROM outbox WHERE sent_at IS NULL');
      await this.until('the events to be sent', async () => (await unsent()).length === 0);
      await this.newId();
      await strike();
      // No archive holds unsent events, so those of the last decisions may have been lost.
      for (const { id, state } of before) {
        if (this.stateInLedger(id) !== state) record.decidedAroundLoss.add(id);
      }
    });
  }

  private stateInLedger(id: number): string | undefined {
    const { github } = this.cluster;
    const file = github.readFile(`proposals/${Math.floor(id / 1000)}/${id}.json`, LEDGER);
    return file && JSON.parse(file).state;
  }

  private async newId(): Promise<void> {
    const { servedIds } = this.world.record;
    const known = servedIds.size;
    await waitFor(() => servedIds.size > known, 'a new id', NEW_ID_MS).catch(() => undefined);
  }

  private async writable(): Promise<void> {
    const api = http(this.cluster.apis[0].url);
    await this.until('writes to be taken again', async () => {
      const { status, text } = await api.put('/policy/probe', { compatibility: 'FULL' });
      if (status !== 200) throw new Error(text);
      return true;
    });
  }

  private until<Value>(what: string, condition: () => Value | Promise<Value>) {
    return waitFor(condition, what, this.world.client.patienceMs);
  }
}

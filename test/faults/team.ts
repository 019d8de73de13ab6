import type { GitHub } from '../support/github/index.js';
import type { Answer } from '../support/http.js';
import { proto } from '../support/protos.js';
import { waitFor } from '../support/wait.js';
import type { Client } from './client.js';
import type { Dice } from './dice.js';
import type { PullFinder } from './pull-finder.js';
import { fileOf, nameOf, type Change, type RunRecord, type Ticket } from './record.js';

const LONGEST_PAUSE_MS = 1500;

export const MERGE_METHODS = ['merge', 'squash', 'rebase'] as const;

export interface World {
  client: Client;
  github: GitHub;
  pulls: PullFinder;
  record: RunRecord;
}

/** The owners and reviewers of one subject. Each action notes what must come of it. */
export class Team {
  private proposals = 0;
  private fields = 0;

  constructor(
    private readonly world: World,
    readonly subject: string,
    readonly dice: Dice,
    private readonly method: (typeof MERGE_METHODS)[number],
  ) {}

  /** One field more each time, so that any of these may follow any other. */
  nextText(): string {
    this.fields += 1;
    const fields = Array.from({ length: this.fields }, (_, n) => `string field_${n} = ${n + 1}`);
    return proto(fields, { package: this.subject });
  }

  add(): Promise<Ticket> {
    const contract = { subject: this.subject, schema: this.nextText() };
    return this.propose(
      (description) => this.world.client.send('POST', '/contracts', { ...contract, description }),
      ({ proposal, subject, version }) => ({
        id: proposal.id,
        changes: [{ action: 'add', subject, version }],
      }),
    );
  }

  addWithImporter(): Promise<Ticket> {
    const { subject } = this;
    const path = `${subject}.proto`;
    const importer = proto([`${subject}.GetUser user = 1`], { package: 'user', imports: [path] });
    const contracts = [
      { subject: `${subject}user`, schema: importer },
      { subject, path, schema: this.nextText() },
    ];
    return this.propose((description) =>
      this.world.client.send('POST', '/proposals', { contracts, description }),
    );
  }

  /** Without a version, the whole subject. */
  delete(version?: number): Promise<Ticket> {
    const path = `/contracts/${this.subject}${version ? `/versions/${version}` : ''}`;
    return this.propose((mark) => this.world.client.send('DELETE', `${path}?description=${mark}`));
  }

  /** False where a merge was applied first. */
  async withdraw(ticket: Ticket): Promise<boolean> {
    const { client } = this.world;
    await this.dice.pause(LONGEST_PAUSE_MS / 10);
    const { status } = await client.send('DELETE', `/proposals/${ticket.id}`);
    if (status !== 200 && (await this.stateOf(ticket)) !== 'withdrawn') return false;
    ticket.fate = 'withdrawn';
    return true;
  }

  async withdrawJustAfterMerge(ticket: Ticket): Promise<void> {
    await this.merge(ticket);
    if (!(await this.withdraw(ticket))) return;
    for (const change of ticket.changes) {
      this.world.record.merged.delete(nameOf(change));
      this.world.record.strayFiles.add(fileOf(change));
    }
  }

  async merge(ticket: Ticket, fate: 'merged' | 'failed' = 'merged'): Promise<void> {
    const { github, record } = this.world;
    github.merge(await this.pullOf(ticket), { method: this.method });
    ticket.fate = fate;
    for (const change of ticket.changes.filter(({ action }) => action === 'add')) {
      if (fate === 'failed') record.strayFiles.add(fileOf(change));
      else record.merged.set(nameOf(change), String(github.readFile(fileOf(change))));
    }
  }

  async mergeElsewhere(ticket: Ticket): Promise<void> {
    const { github } = this.world;
    github.retarget(await this.pullOf(ticket), 'staging');
    github.merge(await this.pullOf(ticket));
    ticket.fate = 'rejected';
  }

  async close(ticket: Ticket): Promise<void> {
    this.world.github.close(await this.pullOf(ticket));
    ticket.fate = 'rejected';
  }

  async reopen(ticket: Ticket): Promise<void> {
    this.world.github.reopen(await this.pullOf(ticket));
    ticket.fate = 'open';
  }

  async edit(ticket: Ticket, text: string): Promise<void> {
    this.world.github.edit(await this.pullOf(ticket), { [fileOf(ticket.changes[0])]: text });
  }

  /** Waits for the pull request, and then as long as a hasty reviewer would. */
  async pullOf(ticket: Ticket): Promise<number> {
    const { pulls, client } = this.world;
    const find = () => pulls.numberOf(ticket.mark);
    ticket.pull ??= await waitFor(find, `a PR for proposal ${ticket.id}`, client.patienceMs);
    await this.dice.pause(LONGEST_PAUSE_MS);
    return ticket.pull;
  }

  async applied(ticket: Ticket): Promise<void> {
    await waitFor(
      async () => (await this.stateOf(ticket)) === ticket.fate,
      `proposal ${ticket.id} to be ${ticket.fate}`,
      this.world.client.patienceMs,
    );
  }

  async publish(): Promise<void> {
    const ticket = await this.add();
    await this.merge(ticket);
    await this.applied(ticket);
    const { status, body } = await this.world.client.send(
      'GET',
      `/contracts/${this.subject}/latest`,
    );
    if (status === 200) this.world.record.sawPublished(body);
  }

  private async stateOf({ id }: Ticket): Promise<string> {
    return (await this.world.client.get(`/proposals/${id}`)).state;
  }

  private async propose(
    send: (mark: string) => Promise<Answer>,
    proposalIn = (body: Answer['body']): { id: number; changes: Change[] } => body,
  ): Promise<Ticket> {
    const mark = `${this.subject}request${++this.proposals}`;
    await this.dice.pause(LONGEST_PAUSE_MS);
    const answer = await send(mark);
    const isNew = answer.status === 201 || answer.status === 202;
    const { id, changes } = isNew ? proposalIn(answer.body) : await this.unanswered(mark, answer);
    const ticket: Ticket = { id, mark, changes: changes.map(bare), fate: 'open' };
    this.world.record.tickets.push(ticket);
    return ticket;
  }

  /** The proposal of an earlier attempt, whose answer was lost. */
  private async unanswered(mark: string, { status, text }: Answer) {
    const open = await this.world.client.get(`/proposals?state=open&subject=${this.subject}`);
    const proposal = open.find(({ description }) => description === mark);
    if (proposal === undefined) throw new Error(`${mark} was answered with ${status}: ${text}`);
    return proposal;
  }
}

export function bare({ action, subject, version }: Change): Change {
  return { action, subject, version };
}

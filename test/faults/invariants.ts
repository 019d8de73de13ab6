import type { ContractEvent } from '#libs/registry';
import { http } from '../support/http.js';
import { LEDGER } from '../support/ledger.js';
import { ALL_PROPOSALS } from './client.js';
import type { Cluster } from './cluster.js';
import { fileOf, nameOf, type Change, type RunRecord, type Ticket } from './record.js';
import { bare, type World } from './team.js';
import type { Topics } from './topics.js';

const LASTING_BRANCHES = ['main', 'staging', LEDGER];

const pullStatesAfter = ({ fate }: Ticket, onBase: boolean): string[] => {
  if (!onBase || fate === 'merged' || fate === 'failed') return ['merged'];
  return { open: ['open'], rejected: ['closed'], withdrawn: ['closed', 'merged'] }[fate];
};

/** Compares each acknowledged proposal with the API's account of it, and with GitHub's. */
export async function checkProposals({ client, github, record }: World): Promise<void> {
  const listed = await client.get(ALL_PROPOSALS);
  const pulls = github.pulls();
  record.expect('kept', 'the number of proposals', listed.length, record.tickets.length);
  for (const ticket of record.tickets) {
    const { id, mark, fate } = ticket;
    const proposal = listed.find((found) => found.id === id);
    const content = proposal && [proposal.description, sorted(proposal.changes.map(bare))];
    record.expect('kept', `proposal ${id}`, content, [mark, sorted(ticket.changes)]);
    record.expect('applied', `proposal ${id}`, proposal?.state, fate);
    record.expect('healthy', `the error of proposal ${id}`, proposal?.lastError, null);

    const own = pulls.filter(({ body }) => body.includes(mark));
    if (fate === 'withdrawn' && own.length === 0) continue;
    const urls = own.map(({ url }) => url);
    record.expect('onePull', `the PRs of proposal ${id}`, urls, [proposal?.url]);
    for (const { number, state, base, comments } of own) {
      if (!pullStatesAfter(ticket, base === 'main').includes(state)) {
        record.violate('applied', `PR ${number} is ${state}, and its proposal ${fate}`);
      }
      if (fate === 'failed')
        record.expect('applied', `notices on PR ${number}`, comments.length, 1);
    }
  }
}

export function checkBranches({ github, record }: World): void {
  const undecided = record.tickets.filter(({ fate }) => fate === 'open' || fate === 'rejected');
  const kept = undecided.flatMap(({ pull }) => (pull ? github.pull(pull).branch : []));
  const left = github.branches().filter((name) => ![...LASTING_BRANCHES, ...kept].includes(name));
  record.expect('applied', 'the list of branches left behind', left, []);
}

/** Each API must serve exactly what was merged and not deleted. */
export async function checkContracts({ record }: World, { apis }: Cluster): Promise<void> {
  const additions = changesOf(record.tickets, 'add');
  const names = additions.map(nameOf);
  const twice = names.filter((name, index) => names.indexOf(name) !== index);
  record.expect('unique', 'the list of versions given twice', twice, []);

  const expected = publishedFiles(record);
  for (const { name, url } of apis) {
    const api = http(url);
    for (const subject of new Set(additions.map((change) => change.subject))) {
      const own = additions.filter((change) => change.subject === subject);
      const versions = own.filter((change) => expected.has(fileOf(change))).map((c) => c.version);
      const served: number[] = [];
      for (const { version } of own) {
        const { status, body } = await api.get(`/contracts/${subject}/versions/${version}`);
        if (status !== 200) continue;
        record.sawPublished(body);
        served.push(version);
      }
      record.expect('applied', `what ${name} serves of ${subject}`, served, versions);
      const { status, body } = await api.get(`/contracts/${subject}/latest`);
      const latest = status === 404 ? undefined : body.version;
      record.expect('applied', `the latest ${subject} on ${name}`, latest, versions.at(-1));
    }
  }
}

export async function checkIds({ record }: World, { apis }: Cluster): Promise<void> {
  for (const api of apis.map(({ url }) => http(url))) {
    for (const id of record.servedIds.keys()) {
      record.sawSchemaOfId(id, (await api.get(`/schemas/ids/${id}`)).body.schema);
    }
  }
}

export function checkLedger({ github, record }: World): void {
  const texts = github.branches().includes(LEDGER) ? Object.values(github.files(LEDGER)) : [];
  const lacking = [...record.merged].filter(([, text]) => !texts.includes(text));
  record.expect(
    'ledger',
    'the list of what the ledger lacks',
    lacking.map(([name]) => name),
    [],
  );
}

export async function checkEvents({ record }: World, topics: Topics): Promise<void> {
  const events = await topics.events();
  // A map keeps the place of a key's first entry.
  const firsts = [...new Map(events.map((event) => [event.eventId, event])).values()];
  for (const event of firsts.filter(({ state }) => state === 'published')) {
    record.sawPublished(event as Required<ContractEvent> & { id: number });
  }
  for (const { id, changes, fate } of record.tickets) {
    for (const change of changes) {
      const what = `${nameOf(change)} in proposal ${id}`;
      const own = firsts.filter((e) => e.proposalId === id && nameOf(e) === nameOf(change));
      const type = change.action === 'add' ? 'contract-created' : 'contract-deleted';
      if (!own.some((e) => e.type === type)) record.violate('events', `no ${type} for ${what}`);
      if (fate === 'open' || record.decidedAroundLoss.has(id)) continue;
      const last = own.findLast((e) => e.type === 'contract-reviewed');
      record.expect('events', `the last state of ${what}`, last?.state, stateAfter(fate, change));
    }
  }
}

export async function checkHealth({ record }: World, cluster: Cluster, topics: Topics) {
  for (const { name, url } of [...cluster.apis, ...cluster.readers]) {
    const { status } = await http(url).get('/health/ready');
    record.expect('healthy', `the readiness of ${name}`, status, 200);
  }
  record.expect('healthy', "the readers' lag", await topics.lag(), 0);
}

/** Only what reviewers merged against the rules may have drifted, and one repair must end that. */
export async function checkDrift({ client, github, record }: World): Promise<void> {
  const drifted = async () => (await client.get('/drift')).map(({ file }) => file).sort();
  record.expect('noDrift', 'the drift', await drifted(), [...record.strayFiles].sort());
  const { branch } = (await client.send('POST', '/drift/repair')).body;
  if (branch) github.merge(Number(github.findPull(branch)?.number));
  record.expect('noDrift', 'the drift after its repair', await drifted(), []);

  const expected = publishedFiles(record);
  const files = github.files();
  for (const file of new Set([...Object.keys(files), ...expected.keys()])) {
    if (file !== 'README.md') record.expect('noDrift', file, files[file], expected.get(file));
  }
}

function publishedFiles({ tickets, merged }: RunRecord): Map<string, string | undefined> {
  const applied = tickets.filter(({ fate }) => fate === 'merged');
  const files = new Map(changesOf(applied, 'add').map((c) => [fileOf(c), merged.get(nameOf(c))]));
  for (const change of changesOf(applied, 'delete')) files.delete(fileOf(change));
  return files;
}

function stateAfter(fate: Ticket['fate'], { action }: Change): string {
  if (action === 'add') return fate === 'merged' ? 'published' : fate;
  return fate === 'merged' ? 'deleted' : 'published';
}

function changesOf(tickets: readonly Ticket[], action: Change['action']): Change[] {
  return tickets.flatMap(({ changes }) => changes).filter((change) => change.action === action);
}

function sorted(changes: readonly Change[]): Change[] {
  return changes.toSorted((a, b) => nameOf(a).localeCompare(nameOf(b)));
}

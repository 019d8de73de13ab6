import type { GitHub, TestGitHub } from './github/index.js';
import type { Answer } from './http.js';
import { proto } from './protos.js';
import { waitFor } from './wait.js';

export interface TreeWorld {
  github: TestGitHub | GitHub;
  send(method: string, path: string, body?: unknown): Promise<Answer>;
  /** Called just after each merge into the base branch. */
  afterMerge(): Promise<void> | void;
  patienceMs?: number;
}

interface Dice {
  pick<Item>(items: readonly Item[]): Item;
  shuffled<Item>(items: readonly Item[]): Item[];
}

type Method = 'merge' | 'squash' | 'rebase';

/**
 * A team in the tree layout that changes its folder now through the API, now by its own pull
 * requests. Each step ends once the registry serves what the team expects, and throws otherwise.
 */
export class TreeTeam {
  /** By import path, what is published and on the base branch after each step. */
  readonly files: Record<string, string> = {};
  /** Every text that a merge may publish. */
  readonly merged = new Set<string>();
  private readonly shared: string;
  private importer: string;
  private counter = 1;

  constructor(
    private readonly world: TreeWorld,
    readonly name: string,
    private readonly dice: Dice,
  ) {
    [this.shared, this.importer] = [`${name}/shared.proto`, `${name}/order.proto`];
  }

  /** The steps with two open pull requests, forks or pushes need the strict stand-in. */
  async play(): Promise<void> {
    const simple = [this.byApi, this.byHand, this.rename, this.breakAndMend];
    const strict = [this.twoByApi, this.twoByHand, this.fromFork, this.closeAndPush];
    await this.begin();
    for (const step of this.dice.shuffled(this.standIn ? [...simple, ...strict] : simple)) {
      await step.call(this);
      await this.served(step.name);
    }
  }

  private get standIn(): GitHub | undefined {
    return 'openFromFork' in this.world.github ? this.world.github : undefined;
  }

  private async begin() {
    const { name, shared, importer } = this;
    const files = {
      [shared]: proto(['string id = 1'], { package: name, message: 'Shared' }),
      [importer]: proto(['Shared shared = 1'], {
        package: name,
        message: 'Order',
        imports: [shared],
      }),
    };
    await this.merge(await this.open(files), files);
    await this.served('begin');
  }

  private async byApi() {
    const files = this.withField();
    await this.merge(await this.submit(files), files);
  }

  private async byHand() {
    const files = this.withField();
    await this.merge(await this.open(files), files);
  }

  private async rename() {
    const [from, to] = [this.importer, `${this.name}/orders.proto`];
    // With a new field, as equal schemas would share an id.
    const text = this.withField(from)[from];
    await this.merge(await this.open({ [from]: null, [to]: text }), { [to]: text });
    delete this.files[from];
    this.importer = to;
  }

  /** A merged break publishes nothing, and the next pull request puts the file right. */
  private async breakAndMend() {
    const { github } = this.world;
    const broken = await this.open({
      [this.shared]: this.files[this.shared].replace('string id', 'double id'),
    });
    await this.merge(broken, {});
    const isRefused = async () =>
      (await github.pull(broken)).comments.some((text) => /Nothing was published/.test(text));
    await this.wait(isRefused, `the notice on PR ${broken}`);
    await this.served('break');
    const files = this.withField(this.shared);
    await this.merge(await this.open(files), files);
  }

  /** The second to merge can only do so once the reader has brought its branch up to date. */
  private async twoByApi() {
    const lower = this.withField(this.importer);
    const higher = this.withField(this.importer, lower[this.importer]);
    this.merged.add(lower[this.importer]);
    const pulls = [await this.submit(lower), await this.submit(higher)];
    for (const pull of this.dice.shuffled(pulls))
      await this.merge(pull, higher, ['merge', 'squash']);
    const states = async () =>
      (await this.world.send('GET', `/proposals?state=open&subject=${this.importer}`)).body;
    await this.wait(async () => (await states()).length === 0, `both versions of ${this.importer}`);
  }

  /** Git merges the two, and neither waits for the registry. */
  private async twoByHand() {
    const path = this.shared;
    const number = ++this.counter;
    const withFirst = (text: string) =>
      text.replace('{\n', `{\n  bool first_${number} = ${number};\n`);
    const edits = [{ [path]: withFirst(this.files[path]) }, this.withField(path)];
    const pulls = [await this.open(edits[0]), await this.open(edits[1])];
    for (const edit of edits) this.merged.add(edit[path]);
    for (const pull of this.dice.shuffled(pulls))
      await this.merge(pull, { [path]: withFirst(edits[1][path]) });
  }

  private async fromFork() {
    const files = this.withField();
    await this.merge(Number(this.standIn?.openFromFork(this.branch(), inRepository(files))), files);
  }

  private async closeAndPush() {
    const pull = await this.open(this.withField(this.importer));
    const files = this.withField(this.importer);
    this.standIn?.close(pull);
    this.standIn?.reopen(pull);
    this.standIn?.edit(pull, inRepository(files));
    await this.merge(pull, files);
  }

  private withField(path = this.dice.pick([this.shared, this.importer]), text = this.files[path]) {
    const number = ++this.counter;
    return { [path]: text.replace(/}\n$/, `  string field_${number} = ${number};\n}\n`) };
  }

  private branch(): string {
    return `${this.name}-${++this.counter}`;
  }

  private async open(files: Record<string, string | null>): Promise<number> {
    return this.world.github.openPull(this.branch(), inRepository(files));
  }

  private async submit(files: Record<string, string>): Promise<number> {
    const [[subject, schema]] = Object.entries(files);
    const { body, text } = await this.world.send('POST', '/contracts', { subject, schema });
    if (!body?.proposal) throw new Error(`${subject} was answered with ${text}`);
    const find = async () =>
      (await this.world.send('GET', `/proposals/${body.proposal.id}`)).body.url;
    return Number((await this.wait(find, `a PR for ${subject}`)).split('/').at(-1));
  }

  private async merge(
    pull: number,
    files: Record<string, string>,
    methods: Method[] = ['merge', 'squash', 'rebase'],
  ) {
    const method = this.dice.pick(methods);
    for (const text of Object.values(files)) this.merged.add(text);
    await this.wait(() => this.world.github.merge(pull, { method }), `PR ${pull} to be mergeable`);
    Object.assign(this.files, files);
    await this.world.afterMerge();
  }

  private async served(step: string) {
    for (const [path, text] of Object.entries(this.files)) {
      const latest = () => this.world.send('GET', `/contracts/${encodeURIComponent(path)}/latest`);
      await this.wait(async () => (await latest()).body.schema === text, `${path} after ${step}`);
    }
  }

  private wait<Value>(condition: () => Value | Promise<Value>, what: string) {
    return waitFor(condition, what, this.world.patienceMs);
  }
}

export function inRepository<Text>(files: Record<string, Text>): Record<string, Text> {
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [`contracts/${path}`, text]),
  );
}

import { Inject, Injectable } from '@nestjs/common';
import type { ReviewSettings } from '#libs/config';
import { Reviews } from '#libs/registry';
import {
  findLeftovers,
  TreeLayout,
  VersionsLayout,
  type Difference,
  type Layout,
  type ReviewHost,
} from '#libs/review';
import { CurrentTreeRepository, Database, ReaderStateRepository } from '#libs/storage';
import { HOST, SETTINGS } from './tokens.js';

/** The layout that is set, and the other one while the repository may still hold its files. */
@Injectable()
export class Layouts {
  readonly name: ReviewSettings['layout'];
  readonly current: Layout;
  readonly tree: TreeLayout;
  private readonly other: Layout;

  constructor(
    database: Database,
    reviews: Reviews,
    private readonly state: ReaderStateRepository,
    @Inject(HOST) private readonly host: ReviewHost,
    @Inject(SETTINGS) { layout, folder }: ReviewSettings,
  ) {
    const versions = new VersionsLayout(host.repository, folder, reviews);
    this.tree = new TreeLayout(host.repository, folder, new CurrentTreeRepository(database));
    this.name = layout;
    [this.current, this.other] = layout === 'tree' ? [this.tree, versions] : [versions, this.tree];
  }

  /** The layout in which an open pull request may have been made. Undefined if it never changed. */
  async former(): Promise<Layout | undefined> {
    const mayHaveChanged = this.name === 'tree' || (await this.state.value('layout')) !== null;
    return mayHaveChanged ? this.other : undefined;
  }

  /** The files of the base branch that a change of layout has yet to remove. */
  async leftovers(): Promise<Difference[]> {
    const recorded = await this.state.value('layout');
    if ((recorded ?? 'versions') === this.name) return [];
    // The tree's folders include that of the versions.
    const files = await this.tree.list((await this.host.repository.base()).commit);
    const leftovers = await findLeftovers(this.other, this.current, files);
    await this.state.saveValue(
      'layout',
      leftovers.length === 0 ? this.name : (recorded ?? 'versions'),
    );
    return leftovers;
  }
}

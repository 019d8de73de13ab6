import { authorize, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import type { Policies } from '../../policy/policies.js';
import type { Deletions, Outcome } from '../../proposals/deletions.js';
import { erase, stillReferenced, tidyUp } from './erasure.js';
import {
  ConfluentRefusal,
  ErrorCode,
  requireMode,
  subjectNotFound,
  versionNotFound,
} from '../errors.js';
import type { Listed } from '../model.js';
import { soughtSubject, type SubjectResolver } from '../read/subject-resolver.js';
import type { ConfluentStore } from '../ports.js';
import type { ReviewNotices } from '../review-notices.js';
import { pick } from '../read/published-schema-cache.js';

const SET_PERMANENT = 'was soft deleted.Set permanent=true to delete permanently';
const SOFT_FIRST = 'was not deleted first before being permanently deleted';

/** Soft deletes, which are the core's deletions, and permanent ones. Each gives the numbers. */
export class Removals {
  constructor(
    private readonly store: ConfluentStore,
    private readonly policies: Policies,
    private readonly deletions: Deletions,
    private readonly subjectResolver: SubjectResolver,
    private readonly notices: ReviewNotices,
  ) {}

  /** Without a version: the whole subject. */
  async softly(caller: Caller, name: string, version?: number): Promise<number[]> {
    const subject = await this.subjectResolver.follow(caller, soughtSubject(name));
    authorize(caller, 'propose', subject);
    const listed = await this.store.queries.listVersions(subject);
    const leaving = chosen(subject, listed, version).filter(({ deleted }) => !deleted);
    const [first] = leaving;
    if (first === undefined) {
      const code = ErrorCode[version === undefined ? 'subjectSoftDeleted' : 'versionSoftDeleted'];
      throw new ConfluentRefusal(code, `${label(subject, version)} ${SET_PERMANENT}`);
    }
    requireMode(subject, await this.policies.inForce(subject), 'settings');
    const outcome = await this.unlessReferenced(
      caller,
      leaving,
      version === undefined
        ? this.deletions.deleteSubject(caller, subject)
        : this.deletions.deleteVersion(caller, subject, { version: first.version }),
    );
    if (outcome.proposal === null) return outcome.changes.map((change) => change.version);
    throw await this.notices.refusal('The deletion', outcome.proposal.id);
  }

  async permanently(caller: Caller, name: string, version?: number): Promise<number[]> {
    const subject = await this.subjectResolver.follow(caller, soughtSubject(name));
    authorize(caller, 'administer', subject);
    return this.store.transaction(async (writer) => {
      await writer.lock([subject]);
      const leaving = chosen(subject, await writer.queries.listVersions(subject), version);
      requireMode(subject, await this.policies.loadOne(writer, subject), 'settings');
      if (leaving.some(({ deleted }) => !deleted)) {
        const isWhole = version === undefined;
        throw new ConfluentRefusal(
          isWhole ? ErrorCode.subjectNotSoftDeleted : ErrorCode.versionNotSoftDeleted,
          `${label(subject, isWhole ? undefined : leaving[0]?.version)} ${SOFT_FIRST}`,
        );
      }
      await erase(writer, caller, leaving);
      await tidyUp(writer, caller, this.policies, subject);
      return leaving.map((entry) => entry.version);
    });
  }

  /** The core's own refusal would name pending importers. */
  private async unlessReferenced(
    caller: Caller,
    leaving: Listed[],
    deletion: Promise<Outcome>,
  ): Promise<Outcome> {
    try {
      return await deletion;
    } catch (cause) {
      if (!(cause instanceof Refusal) || cause.code !== 'still-imported') throw cause;
      const referrers = await this.store.queries.referrers(leaving);
      const live = referrers.filter(({ state }) => state === 'published');
      const target = (live[0] ?? referrers[0])?.target;
      throw target === undefined ? cause : stillReferenced(caller, target, live);
    }
  }
}

function chosen(subject: string, listed: Listed[], version: number | undefined): Listed[] {
  if (listed.length === 0) throw subjectNotFound(subject);
  if (version === undefined) return listed;
  const entry = pick(listed, version);
  if (entry === undefined) throw versionNotFound(version);
  return [entry];
}

function label(subject: string, version: number | undefined): string {
  return `Subject '${subject}'${version === undefined ? '' : ` Version ${version}`}`;
}

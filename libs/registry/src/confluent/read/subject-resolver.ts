import { yieldsToPublishedCopy } from '#libs/formats';
import { authorize, can, type Caller } from '../../model/access.js';
import { Refusal } from '../../model/errors.js';
import type { Policies } from '../../policy/policies.js';
import type { Policy } from '../../policy/policy.js';
import { CacheTag, type VersionAtPath } from '../../model/ports.js';
import { contextOf, DEFAULT_CONTEXT, parseSubject, splitSubject } from '../../model/subject.js';
import { subjectNotFound } from '../errors.js';
import type { ConfluentStore, NameRange } from '../ports.js';
import type { PublishedSchemaCache } from './published-schema-cache.js';

export interface ProducerSubject {
  subject: string;
  policy: Policy;
}

export const EVERY_CONTEXT = ':*:';

/** Undefined for a name that no subject can have. */
export function possibleSubject(text: string, context?: string): string | undefined {
  try {
    return parseSubject(text, context);
  } catch (cause) {
    if (cause instanceof Refusal) return undefined;
    throw cause;
  }
}

/** Where a subject is only looked for, an impossible name is one more that is not found. */
export function soughtSubject(text: string): string {
  const subject = possibleSubject(text);
  if (subject === undefined) throw subjectNotFound(text);
  return subject;
}

export function parsePrefix(text: string): NameRange {
  if (text.startsWith(EVERY_CONTEXT)) return { prefix: text.slice(EVERY_CONTEXT.length) };
  const { context, name } = splitSubject(text);
  return { context, prefix: name };
}

/** Decides which subjects a name may mean. */
export class SubjectResolver {
  constructor(
    private readonly store: ConfluentStore,
    private readonly policies: Policies,
    private readonly publishedSchemas: PublishedSchemaCache,
  ) {}

  /** One hop. The caller must be able to read both ends. */
  async follow(caller: Caller, subject: string): Promise<string> {
    authorize(caller, 'read', subject);
    const target = await this.aliased(subject);
    if (target !== subject) authorize(caller, 'read', target);
    return target;
  }

  async aliased(subject: string): Promise<string> {
    const alias = (await this.policies.record(subject)).confluent?.alias;
    return (alias && possibleSubject(alias, contextOf(subject))) || subject;
  }

  /** Where a plain name is tried after a miss. Another context must not speak for a reviewed one. */
  async fallbacks(caller: Caller, subject: string): Promise<string[]> {
    if (contextOf(subject) !== DEFAULT_CONTEXT || (await this.isReviewed(subject))) return [];
    const qualified = await this.store.cached(CacheTag.published, `other contexts ${subject}`, () =>
      this.store.queries.subjectsInOtherContexts(subject),
    );
    return qualified.filter((other) => can(caller, 'read', other));
  }

  /**
   * Clients name an imported Protobuf file's subject by its path. Under review, that name stands
   * for the contract that holds that path, unless it is a subject itself.
   */
  async ownerOfPath(caller: Caller, subject: string): Promise<string> {
    return (await this.isReviewed(subject)) ? this.ownerUnderReview(caller, subject) : subject;
  }

  private async ownerUnderReview(caller: Caller, subject: string): Promise<string> {
    const hasVersions = await this.store.cached(CacheTag.subject(subject), 'has versions', () =>
      this.store.queries.hasVersions(subject),
    );
    if (hasVersions) return subject;
    const versions = await this.atPath(subject);
    return versions.find((found) => can(caller, 'read', found.subject))?.subject ?? subject;
  }

  /** The contract that holds a subject's name as its path, and did before that subject came. */
  async shadowedBy(caller: Caller, subject: string): Promise<string | undefined> {
    if (!(await this.isReviewed(subject))) return undefined;
    // A holder cannot become the earlier one later, so most subjects ask only once.
    const cameLater = await this.store.cached(CacheTag.subject(subject), 'came later', async () =>
      Boolean(await this.earlierHolder(subject)),
    );
    const holder = cameLater ? await this.earlierHolder(subject) : undefined;
    return holder && can(caller, 'read', holder) ? holder : undefined;
  }

  /** Whether the name stands for a built-in file, and not for a published copy of it. */
  async isBuiltIn(caller: Caller, subject: string): Promise<boolean> {
    if (!(await this.publishedSchemas.isBuiltIn(subject))) return false;
    if (!yieldsToPublishedCopy(splitSubject(subject).name)) return true;
    return (await this.ownerOfPath(caller, subject)) === subject;
  }

  /** The subject that a producer means when it names a schema, which may be a Protobuf import. */
  async forProducer(caller: Caller, named: string, isProtobuf: boolean): Promise<ProducerSubject> {
    const ofName = await this.policies.inForce(named);
    const mayBePath = isProtobuf && ofName.review === 'required';
    const subject = await this.follow(
      caller,
      mayBePath ? await this.ownerUnderReview(caller, named) : named,
    );
    return { subject, policy: subject === named ? ofName : await this.policies.inForce(subject) };
  }

  async isReviewed(subject: string): Promise<boolean> {
    return (await this.policies.inForce(subject)).review === 'required';
  }

  private async earlierHolder(subject: string): Promise<string | undefined> {
    const [listed] = await this.publishedSchemas.listVersions(subject);
    const first = listed && (await this.publishedSchemas.get(listed));
    if (first === undefined) return undefined;
    const [holder] = await this.atPath(subject);
    return holder?.since && holder.since < first.publishedAt ? holder.subject : undefined;
  }

  /** The published contracts whose path is the subject's name, its holder first. */
  private atPath(subject: string): Promise<VersionAtPath[]> {
    const { context, name: path } = splitSubject(subject);
    return this.store.cached(CacheTag.published, `path ${subject}`, async () => {
      const all = await this.store.reader.versionsAtPath([
        { context, path, schemaType: 'PROTOBUF' },
      ]);
      return all.filter(({ state }) => state === 'published');
    });
  }
}

import { LRUCache } from 'lru-cache';
import type { AccessSettings } from '#libs/config';
import { Refusal, UNRESTRICTED, type Caller } from '#libs/registry';
import { Allowance } from './allowance.js';
import { unauthenticated, type Authenticator, type Credentials } from './authenticator.js';
import type { CedarPolicies } from './cedar/index.js';

interface Pass {
  caller: Caller;
  identity: { isCurrent(): boolean };
}

export const NOBODY: Caller = { id: null, name: 'anonymous', grants: [] };

const MAX_PASSES = 10_000;

/** Turns credentials into callers, and holds callers and addresses to their limits. */
export class Gate {
  /** Whoever shows no credentials. */
  readonly anonymous: Caller;
  private readonly passes = new LRUCache<string | object, Pass>({ max: MAX_PASSES });
  private readonly writes: Allowance;
  // Apart, so that a client that keeps sending a revoked key shuts out nobody's password.
  private readonly wrongPasswords: Allowance;
  private readonly wrongTokens: Allowance;

  constructor(
    private readonly settings: Pick<AccessSettings, 'authentication' | 'anonymousRead' | 'limits'>,
    private readonly authenticators: readonly Authenticator[],
    private readonly policies?: CedarPolicies,
  ) {
    const { authentication, anonymousRead, limits } = settings;
    const visitor: Caller = anonymousRead ? { ...NOBODY, grants: [{ role: 'reader' }] } : NOBODY;
    const anonymous = authentication ? visitor : UNRESTRICTED;
    this.anonymous = policies ? { ...anonymous, policies: policies.of(anonymous) } : anonymous;
    this.writes = new Allowance(limits.writesPerMinute);
    this.wrongPasswords = new Allowance(limits.failedSignInsPerMinute);
    this.wrongTokens = new Allowance(limits.failedSignInsPerMinute);
  }

  /** The caller that signed in under `label`, while that still holds. This is the hot path. */
  recall(label: string | object): Caller | undefined {
    const pass = this.passes.get(label);
    return pass?.identity.isCurrent() ? pass.caller : undefined;
  }

  /**
   * An address that has failed too often gets no password checked, right or wrong, or the answers
   * would still tell them apart. What cannot be guessed always gets in.
   */
  async signIn(label: string | object, credentials: Credentials, address: string): Promise<Caller> {
    const authenticator = this.authenticators.find((known) => known.recognizes(credentials));
    const isGuess = authenticator?.isGuessable ?? true;
    const failures = isGuess ? this.wrongPasswords : this.wrongTokens;
    if (isGuess) refuseIfWaiting(failures.wait(address));
    try {
      if (authenticator === undefined) {
        throw unauthenticated('The credentials are wrong. Check them, or ask an admin for a key.');
      }
      const identity = await authenticator.verify(credentials);
      const caller: Caller = {
        id: identity.id,
        name: identity.name,
        ...(identity.owner && { owner: identity.owner }),
        ...(identity.advice && { advice: identity.advice }),
        grants: [...identity.grants, ...this.anonymous.grants],
        policies: identity.isExempt ? undefined : this.policies?.of(identity),
        maxOpenProposals: this.settings.limits.openProposals || undefined,
      };
      if (!isGuess) this.passes.set(label, { caller, identity });
      return caller;
    } catch (error) {
      if (error instanceof Refusal && error.kind === 'unauthenticated') {
        refuseIfWaiting(failures.spend(address));
      }
      throw error;
    }
  }

  /** For a request that may change something. It counts as one write, and only if it does. */
  forRequest(caller: Caller, requestId: string): Caller {
    let isPaid = false;
    const spendWrite = (): void => {
      if (isPaid || caller.id === null) return;
      const retryAfterSeconds = this.writes.spend(caller.id);
      isPaid = retryAfterSeconds === 0;
      if (isPaid) return;
      throw new Refusal(
        'rate-limited',
        `${caller.name} may make ${this.settings.limits.writesPerMinute} changes a minute. Try again in ${retryAfterSeconds} s, or send many files as one proposal.`,
        { retryAfterSeconds },
      );
    };
    return { requestId, spendWrite, ...caller };
  }
}

function refuseIfWaiting(retryAfterSeconds: number): void {
  if (retryAfterSeconds === 0) return;
  throw new Refusal(
    'rate-limited',
    `Too many sign-ins from this address have failed. Check the credentials, and try again in ${retryAfterSeconds} s.`,
    { retryAfterSeconds },
  );
}

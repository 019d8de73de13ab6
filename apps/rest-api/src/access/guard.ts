import type { FastifyReply, FastifyRequest, HookHandlerDoneFunction } from 'fastify';
import { unauthenticated, type Gate } from '#libs/auth';
import type { AccessSettings } from '#libs/config';
import {
  authorizeSomewhere,
  canSomewhere,
  Refusal,
  type Caller,
  type Permission,
} from '#libs/registry';
import {
  challengeFor,
  refuseForeignHost,
  refuseForeignOrigin,
  securityHeaders,
} from './browsers.js';
import { addressOf, authorizationOf, certificateOf, parseAuthorization } from './credentials.js';
import { isReading } from './routes.js';

/** The one check that every request passes, before its body is read. */
export class Guard {
  private readonly headers: ReturnType<typeof securityHeaders>;

  constructor(
    private readonly settings: AccessSettings,
    private readonly corsOrigins: readonly string[],
    private readonly gate: Gate,
  ) {
    this.headers = securityHeaders(settings);
  }

  /** Takes a callback, so that a known caller costs no promise. */
  check(request: FastifyRequest, reply: FastifyReply, done: HookHandlerDoneFunction): void {
    let signingIn: Promise<void> | undefined;
    try {
      signingIn = this.authorize(request, reply);
    } catch (error) {
      return done(challenging(error, reply));
    }
    if (signingIn === undefined) return done();
    signingIn.then(
      () => done(),
      (error) => done(challenging(error, reply)),
    );
  }

  private authorize(request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
    const { url, config } = request.routeOptions;
    // Only readers learn which routes do not exist.
    const permission = url === undefined ? 'read' : config.permission;
    reply.headers(permission === 'nothing' ? this.headers.page : this.headers.data);
    const { allowedHosts, authentication } = this.settings;
    if (allowedHosts !== 'any') refuseForeignHost(request, allowedHosts);
    if (permission === undefined) {
      throw new Refusal('forbidden', 'This route declares no permission, so nobody may use it.');
    }
    const authorization = authentication ? authorizationOf(request) : undefined;
    // A browser adds a certificate or a Basic password by itself, but never a bearer token.
    if (!isReading(request) && !authorization?.startsWith('Bearer ')) {
      refuseForeignOrigin(request, this.corsOrigins);
    }
    if (permission === 'nothing' && !config.identifies) return undefined;

    const caller = this.identify(request, authorization);
    if (caller instanceof Promise) {
      return caller.then((signedIn) => this.admit(request, signedIn, permission));
    }
    this.admit(request, caller, permission);
    return undefined;
  }

  private identify(request: FastifyRequest, header: string | undefined): Caller | Promise<Caller> {
    const { gate, settings } = this;
    if (header === undefined && settings.https?.roles === undefined) return gate.anonymous;
    const label = header ?? request.socket;
    const known = gate.recall(label);
    if (known !== undefined) return known;
    const credentials = header === undefined ? certificateOf(request) : parseAuthorization(header);
    if (credentials === undefined) return gate.anonymous;
    return gate.signIn(label, credentials, addressOf(request, settings.proxyHops));
  }

  private admit(request: FastifyRequest, caller: Caller, needed: Permission | 'nothing'): void {
    request.caller = isReading(request) ? caller : this.gate.forRequest(caller, request.id);
    if (needed === 'nothing' || canSomewhere(caller, needed)) return;
    if (caller.id === null) {
      throw unauthenticated(
        'This needs credentials. Send an API key as "Authorization: Bearer KEY", or as a Basic password.',
      );
    }
    authorizeSomewhere(caller, needed);
  }
}

function challenging(error: unknown, reply: FastifyReply): Error {
  if (error instanceof Refusal && error.kind === 'unauthenticated') {
    reply.header('www-authenticate', challengeFor(reply.request));
  }
  return error as Error;
}

import type { Logger } from '#libs/logging';
import { HostError } from '../host.js';
import { shortened } from '../text/markdown.js';
import { routeOf } from './transport.js';

interface RequestError extends Error {
  status: number;
  request: { method: string; url: string };
  response: { headers: Record<string, string | undefined> };
}

/** Awaits a request that a review can do without. A refusal is a warning, and gives false. */
export type Attempt = (request: Promise<unknown>, warning: string) => Promise<boolean>;

const MAX_MESSAGE = 500;
const RULE_VIOLATION = /rule violation|protected (branch|ref)|force.?push|through a pull request/i;
const RULES_ADVICE = 'Run "contracts doctor" to see what to change.';

/** How a server says that it lacks a route, or that this token may not use it. */
export const NOT_OFFERED = [403, 404, 405, 410, 501];

/** Keeps nothing of the request but its route, so that no credential can reach a log. */
export function toHostError(error: Error): HostError {
  if (error instanceof HostError) return error;
  if (error.cause instanceof HostError) return error.cause;
  if (!isRefusal(error)) return new HostError(error.message, { outage: true });
  const { status, request } = error;
  const text = error.message.replace(/ - https?:\S+$/, '').trim();
  const reason = shortened(text.replace(/\.?\n+/g, '. ').replace(/\.$/, ''), MAX_MESSAGE);
  const refusal = `GitHub refused ${routeOf(request.url, request)} with ${status}: ${reason}.`;
  const timedOut = status === 422 && /timed out/i.test(reason);
  return new HostError(`${refusal} ${adviceOn(error)}`.trim(), { status, timedOut });
}

export function attemptWith(logger: Logger): Attempt {
  return async (request, warning) => {
    try {
      await request;
      return true;
    } catch (error) {
      if (!isRefusedWith(error, ...NOT_OFFERED, 422)) throw error;
      logger.warn({ reason: error.message }, warning);
      return false;
    }
  };
}

/** For `.catch`: gives null for a refusal with one of these statuses, and throws anything else. */
export function nullOn(...statuses: number[]): (error: unknown) => null {
  return (error) => {
    if (isRefusedWith(error, ...statuses)) return null;
    throw error;
  };
}

export function isRefusedWith(error: unknown, ...statuses: number[]): error is HostError {
  return error instanceof HostError && statuses.includes(error.facts.status ?? 0);
}

/** GitHub gives a ruleset's refusal no code of its own, so it is known by its words. */
export function isRuleViolation(error: unknown): error is HostError {
  return isRefusedWith(error, 403, 409, 422) && RULE_VIOLATION.test(error.message);
}

function isRefusal(error: Error): error is RequestError {
  return 'response' in error && error.response !== undefined;
}

function adviceOn({ status, message, response }: RequestError): string {
  if (status !== 405 && RULE_VIOLATION.test(message)) return RULES_ADVICE;
  const needed = response.headers['x-accepted-github-permissions'];
  switch (status) {
    case 401:
      return "Renew GITHUB_TOKEN, or check the App's id and key.";
    case 403:
      return `Give the token or App the permission that it lacks${needed ? `: ${needed}` : ''}.`;
    case 404:
      return 'Check GITHUB_OWNER and GITHUB_REPO, and that the token or App may use the repository.';
    case 400:
    case 410:
      return /version/i.test(message) ? 'Set GITHUB_API_VERSION to one that it supports.' : '';
    default:
      return '';
  }
}

import { HostError } from '../host.js';
import { shortened } from '../text/markdown.js';
import { routeOf } from './transport.js';

interface RequestError extends Error {
  status: number;
  request: { method: string; url: string };
  response: { headers: Record<string, string | undefined> };
}

const MAX_MESSAGE = 500;

/** How a server says that it lacks a route, or that this token may not use it. */
export const NOT_OFFERED = [403, 404, 405, 410, 501];

/** Keeps nothing of the request but its route, so that no credential can reach a log. */
export function toHostError(error: Error): HostError {
  if (error instanceof HostError) return error;
  if (error.cause instanceof HostError) return error.cause;
  if (!isRefusal(error)) return new HostError(error.message, { outage: true });
  const { status, request } = error;
  const reason = shortened(error.message.replace(/\.? - https?:\S+$|\.$/, ''), MAX_MESSAGE);
  const refusal = `GitHub refused ${routeOf(request.url, request)} with ${status}: ${reason}.`;
  return new HostError(`${refusal} ${adviceOn(error)}`.trim(), { status });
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

function isRefusal(error: Error): error is RequestError {
  return 'response' in error && error.response !== undefined;
}

function adviceOn({ status, response }: RequestError): string {
  const needed = response.headers['x-accepted-github-permissions'];
  switch (status) {
    case 401:
      return "Renew GITHUB_TOKEN, or check the App's id and key.";
    case 403:
      return `Give the token or App the permission that it lacks${needed ? `: ${needed}` : ''}.`;
    case 404:
      return 'Check GITHUB_OWNER and GITHUB_REPO, and that the token or App may use the repository.';
    default:
      return '';
  }
}

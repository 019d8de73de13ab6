import type { Contract } from '#libs/registry';
import {
  deprecationHeader,
  memoized,
  represent,
  type Representation,
} from '../http/representation.js';
import { contractView } from './views.js';

export const contractAsJson = memoized((contract: Contract) =>
  represent(
    'application/json; charset=utf-8',
    JSON.stringify(contractView(contract)),
    headersOf(contract),
  ),
);

export const contractAsText = memoized((contract: Contract) =>
  represent('text/plain; charset=utf-8', contract.text, headersOf(contract)),
);

export function contractAsDescriptor(contract: Contract, bytes: Uint8Array): Representation {
  return represent('application/x-protobuf', bytes, headersOf(contract));
}

export function locationOf(subject: string, rest: string): string {
  return `/contracts/${encodeURIComponent(subject)}/${rest}`;
}

function headersOf({ deprecation, retiredAt }: Contract): Record<string, string> {
  if (deprecation === null) return retiredAt ? deprecationHeader(retiredAt) : {};
  const { since, successor } = deprecation;
  return {
    ...deprecationHeader(new Date(since)),
    ...(successor && { link: `<${locationOf(successor, 'latest')}>; rel="successor-version"` }),
  };
}

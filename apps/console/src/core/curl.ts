import type { Session } from '#libs/client';
import { client } from './api.js';
import { shellWord } from './wording.js';

/** A command for this server. It names the variable that holds a token, never the token. */
export function curl({ authentication }: Session, path: string): string {
  const credentials = authentication ? '-H "Authorization: Bearer $CONTRACTS_TOKEN" ' : '';
  return `curl ${credentials}${shellWord(client.url + path)}`;
}

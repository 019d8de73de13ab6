import { hash, timingSafeEqual } from 'node:crypto';
import type { Logger } from '#libs/logging';
import type { Authenticator, Identity } from '../authenticator.js';

const SAFE_LENGTH = 16;
const ADMIN: Identity = {
  id: 'admin-token',
  name: 'admin',
  grants: [{ role: 'admin' }],
  isExempt: true,
  isCurrent: () => true,
};

export function adminTokenAuthenticator(token: string, logger: Logger): Authenticator {
  const digest = hash('sha256', token, 'buffer');
  const isGuessable = token.length < SAFE_LENGTH;
  if (isGuessable) {
    logger.warn('CONTRACTS_ADMIN_TOKEN is short enough to guess. Use: openssl rand -hex 32');
  }
  return {
    isGuessable,
    recognizes: ({ secret = '' }) => timingSafeEqual(hash('sha256', secret, 'buffer'), digest),
    verify: () => ADMIN,
  };
}

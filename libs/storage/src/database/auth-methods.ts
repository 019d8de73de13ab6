import type pg from 'pg';
import type { AuthMethod } from '#libs/config';

export const AUTH_METHOD_REFUSED = 'AUTH_METHOD_REFUSED';

/**
 * Ends the connection, before any password is sent, if the server asks for a method that
 * `require_auth` or `channel_binding=require` rules out. pg itself accepts every method.
 */
export function enforceAuthMethods(
  connection: pg.Connection,
  allowed: readonly AuthMethod[],
): void {
  let isProven = false;
  const check = (method: AuthMethod): void => {
    if (allowed.includes(method)) return;
    const error = new Error(`the server's authentication method is ${method}`);
    connection.emit('error', Object.assign(error, { code: AUTH_METHOD_REFUSED }));
    connection.stream.destroy();
  };
  const checkPassword = (method: AuthMethod): void => {
    check(method);
    isProven = true;
  };
  connection.on('authenticationCleartextPassword', () => checkPassword('password'));
  connection.on('authenticationMD5Password', () => checkPassword('md5'));
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    const isBound = 'encrypted' in connection.stream && mechanisms.includes('SCRAM-SHA-256-PLUS');
    check(isBound ? 'scram-sha-256-plus' : 'scram-sha-256');
  });
  // Only SCRAM's last message, which pg verifies, shows that the server knows the password.
  connection.on('authenticationSASLFinal', () => (isProven = true));
  connection.on('authenticationOk', () => isProven || check('none'));
}

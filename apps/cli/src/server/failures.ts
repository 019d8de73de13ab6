import { SettingError } from '#libs/config';
import { ProxySettingError } from '../proxy/proxy-settings.js';

const REFUSED = 1;
const WRONG_USAGE = 2;
const BUGS = [TypeError, RangeError, ReferenceError, SyntaxError];

/** Prints why a command cannot go on, in one line unless it is a bug, and gives the exit status. */
export function reportFailure(error: unknown): number {
  const foreseen = error instanceof Error && !BUGS.some((Bug) => error instanceof Bug);
  console.error(foreseen ? error.message : error);
  return error instanceof SettingError || error instanceof ProxySettingError
    ? WRONG_USAGE
    : REFUSED;
}

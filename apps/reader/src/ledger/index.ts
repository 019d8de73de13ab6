import { Ledger } from './ledger.js';
import { Recovery } from './recovery.js';

export { Ledger };
export const LEDGER_PROVIDERS = [Ledger, Recovery];

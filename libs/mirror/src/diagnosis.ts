import type { MirrorSettings } from '#libs/config';
import { Target } from './target.js';

/** Tries the other registry without changing it. Throws where the mirror cannot work. */
export async function diagnoseTarget(settings: MirrorSettings): Promise<string> {
  const target = new Target(settings);
  const subjects = await target.subjects().catch((cause: Error) => {
    throw new Error(`Its subjects could not be listed: ${cause.message}`, { cause });
  });
  // Reading the mode may take more rights than the mirror needs.
  const mode = await target.mode().catch(() => undefined);
  const needed = settings.mode === 'import' ? 'IMPORT' : 'READWRITE';
  if (mode !== undefined && mode !== needed) {
    throw new Error(
      `${settings.url} is in ${mode} mode, and CONTRACTS_MIRROR_MODE=${settings.mode} needs ${needed}. Change it with PUT /mode there.`,
    );
  }
  return `${settings.url}, in ${settings.mode} mode: it has ${subjects.length} subjects`;
}

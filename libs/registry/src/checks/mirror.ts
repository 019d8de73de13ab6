import type { Finding } from '#libs/formats';
import { warning } from '../model/findings.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion } from '../model/subject.js';
import type { VersionKey } from '../model/types.js';

const FIX =
  "Change the schema, or the subject's compatibility level there. Merged as it is, it is published " +
  'here, but clients of that registry get neither it nor the later versions of its subject.';

/** What the mirrored registry said of each pending version, when the reader last asked it. */
export async function checkMirror(
  reader: Reader,
  keys: readonly VersionKey[],
): Promise<(key: VersionKey) => Finding[]> {
  const refusedAt = indexByVersion(await reader.mirrorRefusals(keys));
  return (key) => {
    const refused = refusedAt(key);
    const message = `The mirrored registry would refuse it: ${refused?.refusal}`;
    return refused ? [warning({ rule: 'MIRROR_REFUSED', message, fix: FIX })] : [];
  };
}

import type { VNode } from 'preact';
import type { ChangeDetails } from '#libs/client';
import { Few } from '../ui/few.js';
import { SubjectName, VersionLink } from '../ui/names.js';

export function Affected({ changes }: { changes: ChangeDetails[] }): VNode | null {
  const imported = changes.filter(({ importers }) => importers.length > 0);
  const bySubject = new Map(imported.map(({ subject, importers }) => [subject, importers]));
  if (bySubject.size === 0) return null;
  return (
    <section class="card" aria-label="Affected contracts">
      <div class="card-head">
        <h2>Affected contracts</h2>
        <span class="muted">Each stays on the version that it imports now</span>
      </div>
      <Few items={[...bySubject]} first={6}>
        {([subject, importers]) => (
          <p class="list-row facts">
            <span>
              <SubjectName subject={subject} /> is imported by
            </span>
            <Few items={importers} first={20}>
              {(importer) => <VersionLink {...importer} />}
            </Few>
          </p>
        )}
      </Few>
    </section>
  );
}

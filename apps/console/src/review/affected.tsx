import type { VNode } from 'preact';
import type { ChangeDetails } from '#libs/client';
import { Few } from '../ui/few.js';
import { SubjectName, VersionLink } from '../ui/names.js';

export function Affected({ changes }: { changes: ChangeDetails[] }): VNode | null {
  const bySubject = new Map(changes.map(({ subject, importers }) => [subject, importers]));
  const pairs = [...bySubject].flatMap(([imported, importers]) =>
    importers.map((importer) => ({ imported, importer })),
  );
  if (pairs.length === 0) return null;
  return (
    <section class="card" aria-label="Affected contracts">
      <div class="card-head">
        <h2>Affected contracts</h2>
        <span class="muted">Each stays on the version that it imports now</span>
      </div>
      <Few items={pairs} first={6}>
        {({ imported, importer }) => (
          <p class="list-row facts">
            <VersionLink {...importer} />
            <span>
              imports <SubjectName subject={imported} />
            </span>
          </p>
        )}
      </Few>
    </section>
  );
}

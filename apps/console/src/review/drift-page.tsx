import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DriftEntry } from '#libs/client';
import { client } from '../core/api.js';
import { mayRepair } from '../core/grants.js';
import { useSession } from '../core/session.js';
import { useLoad } from '../core/use-load.js';
import { useTask } from '../core/use-task.js';
import { capitalized, count } from '../core/wording.js';
import { Action } from '../ui/action.js';
import { Badge } from '../ui/badge.js';
import { Few } from '../ui/few.js';
import { PullLink, VersionLink } from '../ui/names.js';
import { Notice } from '../ui/notice.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Failure, Loaded } from '../ui/states.js';

const KINDS: Record<DriftEntry['kind'], string> = {
  missing: 'It is published, but has no file. A repair adds the file.',
  changed: 'The file is not what was published. A repair restores it.',
  extra: 'The file is not a published contract. A repair removes it.',
};

export function DriftPage(): VNode {
  const load = useLoad((signal) => client.drift({ signal }), []);
  return (
    <>
      <PageHead title="Drift">Where the review repository differs from what is published.</PageHead>
      <Loaded load={load}>
        {(entries) =>
          entries.length === 0 ? (
            <Empty icon="good" title="No drift">
              <p>The repository holds exactly the published contracts.</p>
            </Empty>
          ) : (
            <>
              <Repair files={entries.length} />
              <section class="card" aria-label="Files that differ">
                <Few items={entries} first={100}>
                  {(entry) => <DriftRow {...entry} />}
                </Few>
              </section>
            </>
          )
        }
      </Loaded>
    </>
  );
}

function Repair({ files }: { files: number }): VNode {
  const { grants, review } = useSession();
  const [url, setUrl] = useState<string | null>(null);
  const task = useTask();
  const repair = (): void => task.run(async () => setUrl((await client.repairDrift()).url));
  const button = mayRepair(grants) && (
    <Action label="Repair" look="primary" disabled={task.running} onAct={repair} />
  );
  const how = review === 'github' ? 'opens one pull request' : 'makes one commit';
  return (
    <>
      <Notice
        tone="warn"
        title={`Drift in ${count(files, 'file')}`}
        actions={url ? <PullLink class="button primary" url={url} /> : button}
      >
        <p role="status">
          What is served is not affected.{' '}
          {url
            ? 'Merge the pull request to end the drift.'
            : `A repair ${how} that ends the drift.`}{' '}
          {!button && 'Ask an admin for it.'}
        </p>
      </Notice>
      {task.error && <Failure error={task.error} />}
    </>
  );
}

function DriftRow({ file, kind, subject, version }: DriftEntry): VNode {
  const isPublished = kind !== 'extra' && subject !== null && version !== null;
  return (
    <div class="list-row spread">
      <div>
        <code>{file}</code>
        <p class="facts small">
          <span>{KINDS[kind]}</span>
          {isPublished && <VersionLink subject={subject} version={version} />}
        </p>
      </div>
      <Badge tone="warn">{capitalized(kind)}</Badge>
    </div>
  );
}

import type { VNode } from 'preact';
import type { MirrorStatus, VersionKey } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { mayPropose } from '../core/grants.js';
import { navigate } from '../core/router.js';
import { useSession } from '../core/session.js';
import { useLoad } from '../core/use-load.js';
import { useTask } from '../core/use-task.js';
import { count } from '../core/wording.js';
import { Action } from '../ui/action.js';
import { Badge } from '../ui/badge.js';
import { Few } from '../ui/few.js';
import { SubjectName, VersionLink } from '../ui/names.js';
import { Notice } from '../ui/notice.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Failure, Loaded } from '../ui/states.js';

const REFRESH_MS = 5000;

export function MirrorPage(): VNode {
  const load = useLoad((signal) => client.mirror({ signal }), [], { refreshMs: REFRESH_MS });
  return (
    <>
      <PageHead title="Mirror">The other registry that gets each published version.</PageHead>
      <Loaded load={load}>
        {(status) =>
          status.enabled ? (
            <Status {...status} />
          ) : (
            <Empty icon="file" title="No mirror is set">
              <p>
                To keep a registry that you already run, give the reader its address in
                CONTRACTS_MIRROR_URL.
              </p>
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}

function Status(status: MirrorStatus): VNode {
  const { url, error, mirrored, waiting, lagSeconds, refusals, unapproved } = status;
  const lag = `${count(waiting, 'change')} waiting, the oldest for ${count(lagSeconds, 'second')}`;
  return (
    <>
      <Notice
        tone={error ? 'bad' : waiting > 0 ? 'warn' : 'good'}
        title={waiting > 0 ? lag : 'Nothing waits'}
      >
        <p>
          <code>{url}</code> has {count(mirrored, 'version')} from here. {error}
        </p>
      </Notice>
      {refusals.length > 0 && (
        <section class="card" aria-label="Refused there">
          <Few items={refusals} first={20}>
            {(refused) => (
              <div class="list-row spread">
                <div>
                  <VersionLink subject={refused.subject} version={refused.version} />
                  <p class="muted small">{refused.error}</p>
                </div>
                <Badge tone="bad">Refused</Badge>
              </div>
            )}
          </Few>
        </section>
      )}
      {unapproved.length > 0 && (
        <section class="card" aria-label="There without approval">
          <Few items={unapproved} first={50}>
            {(key) => <UnapprovedRow key={`${key.subject}_${key.version}`} {...key} />}
          </Few>
        </section>
      )}
    </>
  );
}

function UnapprovedRow({ subject, version }: VersionKey): VNode {
  const { grants } = useSession();
  const task = useTask();
  const propose = (): void =>
    task.run(async () => {
      const { id, unchanged } = await client.proposeFromMirror({ subject, version });
      const proposal = id ?? unchanged.find(({ state }) => state === 'pending')?.proposalId;
      navigate(proposal ? to.proposal(proposal) : to.contract(subject));
    });
  return (
    <div class="list-row spread">
      <div>
        <SubjectName subject={subject} />
        <p class="muted small">Its version {version} there was approved by no merge.</p>
        {task.error && <Failure error={task.error} />}
      </div>
      {mayPropose(grants, subject) && (
        <Action label="Propose it" disabled={task.running} onAct={propose} />
      )}
    </div>
  );
}

import type { VNode } from 'preact';
import { to, type ContractTab } from '../core/addresses.js';
import { mayPropose } from '../core/grants.js';
import { navigate } from '../core/router.js';
import { useSession } from '../core/session.js';
import { FORMATS } from '../core/wording.js';
import { Badge, StateBadge } from '../ui/badge.js';
import { Select } from '../ui/field.js';
import { ProposalLinks, SubjectName } from '../ui/names.js';
import { PageHead } from '../ui/page-head.js';
import { Time } from '../ui/time.js';
import { Retire } from './retire.js';
import { latestOf, versionOptions, type Shown } from './shown.js';

export function ContractHead({ entry, history, tab }: Shown & { tab: ContractTab }): VNode {
  const { subject, version, state, schemaType, id, proposal, createdAt, publishedAt } = entry;
  const { grants } = useSession();
  const latest = latestOf(history);
  const badges = (
    <>
      <StateBadge state={state} />
      {entry === latest && <Badge tone="info">Latest</Badge>}
      {entry.retiredAt && <Badge tone="warn">Retired</Badge>}
    </>
  );
  const actions = (
    <>
      <Select
        label="Version"
        bare
        value={version}
        options={versionOptions(history)}
        onChange={(chosen) => navigate(to.contract(subject, chosen, tab))}
      />
      {mayPropose(grants, subject) && latest?.retiredAt === null && <Retire subject={subject} />}
      {mayPropose(grants, subject) && (
        <a class="button primary" href={to.propose(subject, latest ? undefined : version)}>
          Propose a change
        </a>
      )}
    </>
  );
  const heading = <SubjectName subject={subject} />;
  return (
    <PageHead title={subject} heading={heading} badges={badges} actions={actions}>
      <span>{FORMATS[schemaType].name}</span>
      {id !== null && <span>Schema id {id}</span>}
      <span>
        {publishedAt ? 'Published' : 'Submitted'} <Time at={publishedAt ?? createdAt} />
      </span>
      {proposal && <ProposalLinks {...proposal} />}
    </PageHead>
  );
}

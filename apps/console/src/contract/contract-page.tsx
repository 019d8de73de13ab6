import type { ComponentType, VNode } from 'preact';
import type { HistoryEntry } from '#libs/client';
import { to, type ContractTab } from '../core/addresses.js';
import { client } from '../core/api.js';
import { useAddress } from '../core/router.js';
import { useLoad } from '../core/use-load.js';
import { SubjectName } from '../ui/names.js';
import { PageHead } from '../ui/page-head.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { ClientsTab } from '../usage/clients-tab.js';
import { ContractHead } from './contract-head.js';
import { DiffTab } from './diff-tab.js';
import { DocsTab } from './docs-tab.js';
import { ImportsTab } from './imports-tab.js';
import { PolicyTab } from './policy-tab.js';
import { defaultVersion, type Shown } from './shown.js';
import { SourceTab } from './source-tab.js';
import { Standing } from './standing.js';
import { UseTab } from './use-tab.js';
import { VersionsTab } from './versions-tab.js';

const TABS: Record<ContractTab, { label: string; Content: ComponentType<Shown> }> = {
  source: { label: 'Source', Content: SourceTab },
  docs: { label: 'Docs', Content: DocsTab },
  versions: { label: 'Versions', Content: VersionsTab },
  diff: { label: 'Diff', Content: DiffTab },
  imports: { label: 'Imports', Content: ImportsTab },
  clients: { label: 'Clients', Content: ClientsTab },
  policy: { label: 'Policy', Content: PolicyTab },
  use: { label: 'Use', Content: UseTab },
};

export function isContractTab(name: string): name is ContractTab {
  return Object.hasOwn(TABS, name);
}

interface Props {
  subject: string;
  tab: ContractTab;
}

export function ContractPage({ subject, tab }: Props): VNode {
  const load = useLoad((signal) => client.history(subject).all({ signal }), [subject]);
  return (
    <>
      {!load.value && <PageHead title={subject} heading={<SubjectName subject={subject} />} />}
      <Loaded load={load}>
        {(history) => <Contract subject={subject} tab={tab} history={history} />}
      </Loaded>
    </>
  );
}

function Contract({ subject, tab, history }: Props & { history: HistoryEntry[] }): VNode {
  const asked = useAddress().searchParams.get('version');
  const entry = asked ? history.find((e) => String(e.version) === asked) : defaultVersion(history);
  if (entry === undefined) return <NoSuchVersion subject={subject} />;
  const { Content } = TABS[tab];
  const tabs = (Object.keys(TABS) as ContractTab[]).map((name) => ({
    label: TABS[name].label,
    href: to.contract(subject, asked ? entry.version : undefined, name),
    current: name === tab,
    count: name === 'versions' ? history.length : undefined,
  }));
  return (
    <>
      <ContractHead entry={entry} history={history} tab={tab} />
      <Standing entry={entry} history={history} />
      <Tabs label="Contract" tabs={tabs} />
      <Content entry={entry} history={history} />
    </>
  );
}

function NoSuchVersion({ subject }: { subject: string }): VNode {
  return (
    <>
      <PageHead title={subject} heading={<SubjectName subject={subject} />} />
      <Empty icon="search" title="It has no such version">
        <a class="button" href={to.contract(subject, undefined, 'versions')}>
          See its versions
        </a>
      </Empty>
    </>
  );
}

import type { VNode } from 'preact';
import { Catalogue } from '../catalogue/catalogue.js';
import { ContractPage, isContractTab } from '../contract/contract-page.js';
import { segmentsOf, to } from '../core/addresses.js';
import { useAddress } from '../core/router.js';
import { useSession } from '../core/session.js';
import { MirrorPage } from '../mirror/mirror-page.js';
import { ProposePage } from '../propose/propose-page.js';
import { DriftPage } from '../review/drift-page.js';
import { ProposalPage } from '../review/proposal-page.js';
import { Queue } from '../review/queue.js';
import { PageHead } from '../ui/page-head.js';
import { Empty } from '../ui/states.js';
import { UsagePage } from '../usage/usage-page.js';
import { SignIn } from './sign-in.js';

/** Chooses what the address shows. */
export function View(): VNode {
  const address = useAddress();
  const { grants } = useSession();
  const [section, name, tab = 'source', ...rest] = segmentsOf(address);
  if (grants.length === 0 || section === 'sign-in') return <SignIn />;
  if (section === undefined) return <Catalogue />;
  if (name === undefined) {
    if (section === 'proposals') return <Queue />;
    if (section === 'mirror') return <MirrorPage />;
    if (section === 'propose') return <ProposePage key={address.search} />;
    if (section === 'usage') return <UsagePage />;
    if (section === 'drift') return <DriftPage />;
  } else if (rest.length === 0 && isContractTab(tab)) {
    if (section === 'contracts') return <ContractPage subject={name} tab={tab} />;
    if (section === 'proposals' && /^\d+$/.test(name)) return <ProposalPage id={Number(name)} />;
  }
  return <NotFound />;
}

function NotFound(): VNode {
  return (
    <>
      <PageHead title="Not found" />
      <Empty icon="search" title="The console has no such page">
        <p>In an address, a slash within a subject is written %2F.</p>
        <a class="button" href={to.catalogue()}>
          Go to the catalogue
        </a>
      </Empty>
    </>
  );
}

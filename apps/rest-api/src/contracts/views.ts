import type * as Wire from '#libs/client';
import type {
  CatalogueRow,
  Contract,
  HistoryEntry,
  ProposalLink,
  VersionSummary,
} from '#libs/registry';

export function linkView({ id, state, pull }: ProposalLink): Wire.ProposalLink {
  return { id, state, url: pull?.url ?? null, branch: pull?.branch ?? null };
}

function summaryView(version: VersionSummary, proposal: ProposalLink | null): Wire.ContractSummary {
  return {
    subject: version.subject,
    version: version.version,
    semver: version.semver,
    id: version.id,
    schemaType: version.schemaType,
    path: version.path,
    references: version.references.map(({ spelling, ...reference }) => reference),
    state: version.state,
    findings: version.findings,
    proposal: proposal && linkView(proposal),
    deprecation: version.deprecation,
    disabled: version.disabled,
    createdAt: version.createdAt.toISOString(),
    publishedAt: version.publishedAt?.toISOString() ?? null,
  };
}

export function contractView(contract: Contract): Wire.Contract {
  return { ...summaryView(contract, contract.proposal), schema: contract.text };
}

export function historyView(entry: HistoryEntry): Wire.HistoryEntry {
  return {
    ...summaryView(entry, entry.proposal),
    approvers: entry.proposal?.approvers ?? [],
    deletion: entry.deletion && linkView(entry.deletion),
  };
}

export function catalogueView(row: CatalogueRow): Wire.CatalogueEntry {
  const { subject, context, schemaType, path, version, semver, id, deprecated } = row;
  const latest = row.isLatest && id !== null ? { version, semver, id, deprecated } : null;
  return {
    subject,
    context,
    schemaType,
    path,
    latest,
    openProposals: row.openProposals,
    matches: row.matches,
  };
}

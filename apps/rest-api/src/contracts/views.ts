import type {
  CatalogueRow,
  Contract,
  HistoryEntry,
  ProposalLink,
  VersionSummary,
} from '#libs/registry';
import type * as Response from './responses.js';

export function linkView({ id, state, pull }: ProposalLink): Response.ProposalLink {
  return { id, state, url: pull?.url ?? null, branch: pull?.branch ?? null };
}

function summaryView(
  version: VersionSummary,
  proposal: ProposalLink | null,
): Response.ContractSummary {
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
    retiredAt: version.retiredAt?.toISOString() ?? null,
    createdAt: version.createdAt.toISOString(),
    publishedAt: version.publishedAt?.toISOString() ?? null,
  };
}

export function contractView(contract: Contract): Response.Contract {
  const { metadata, ruleSet } = contract;
  return { ...summaryView(contract, contract.proposal), schema: contract.text, metadata, ruleSet };
}

export function historyView(entry: HistoryEntry): Response.HistoryEntry {
  return {
    ...summaryView(entry, entry.proposal),
    approvers: entry.proposal?.approvers ?? [],
    deletion: entry.deletion && linkView(entry.deletion),
  };
}

export function catalogueView(row: CatalogueRow): Response.CatalogueEntry {
  const { subject, context, schemaType, path, version, semver, id, deprecated } = row;
  const latest = row.isLatest && id !== null ? { version, semver, id, deprecated } : null;
  return {
    subject,
    context,
    schemaType,
    path,
    latest,
    retired: row.retired,
    openProposals: row.openProposals,
    matches: row.matches,
  };
}

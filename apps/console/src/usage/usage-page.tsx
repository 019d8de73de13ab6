import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { UsageFilter, UsageSummary } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { navigate, useAddress } from '../core/router.js';
import { useLoad } from '../core/use-load.js';
import { count } from '../core/wording.js';
import { Badge } from '../ui/badge.js';
import { Select } from '../ui/field.js';
import { SubjectName } from '../ui/names.js';
import { PageHead } from '../ui/page-head.js';
import { PAGE_SIZE, Pages } from '../ui/pages.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Time } from '../ui/time.js';
import { Caveat } from './caveat.js';

type Show = NonNullable<UsageFilter['show']>;

const LISTS: Record<Show, { label: string; whenEmpty: string }> = {
  used: { label: 'In use', whenEmpty: 'No client has asked for a contract in that time.' },
  unused: {
    label: 'Not asked for',
    whenEmpty: 'Each version was published or asked for in that time.',
  },
  deprecated: {
    label: 'Deprecated, still in use',
    whenEmpty: 'No client has asked for a deprecated version in that time.',
  },
};
const SHOWS = Object.keys(LISTS) as Show[];
const DAYS = [1, 7, 30, 90, 180];

export function UsagePage(): VNode {
  const { searchParams } = useAddress();
  const show = SHOWS.find((name) => name === searchParams.get('show')) ?? 'used';
  const days = DAYS.find((number) => String(number) === searchParams.get('days')) ?? 30;
  const listing = useMemo(() => client.usageSummaries({ show, days }), [show, days]);
  const load = useLoad((signal) => listing.page({ limit: PAGE_SIZE, signal }), [listing]);
  const tabs = SHOWS.map((name) => ({
    label: LISTS[name].label,
    href: to.usage(name, days),
    current: name === show,
  }));
  return (
    <>
      <PageHead title="Usage">Which published versions clients ask for.</PageHead>
      <Tabs label="Versions" tabs={tabs} />
      <div class="row">
        <Select
          bare
          label="Time"
          value={days}
          options={DAYS.map((number) => [number, `In the last ${count(number, 'day')}`] as const)}
          onChange={(chosen) => navigate(to.usage(show, chosen), { replace: true })}
        />
      </div>
      <Loaded load={load}>
        {(page) =>
          page.items.length === 0 ? (
            <Empty icon="search" title="No such version">
              <p>{LISTS[show].whenEmpty}</p>
            </Empty>
          ) : (
            <section class="card" aria-label={LISTS[show].label}>
              <Pages listing={listing} page={page}>
                {(summary) => <SummaryRow {...summary} />}
              </Pages>
            </section>
          )
        }
      </Loaded>
      <Caveat />
    </>
  );
}

function SummaryRow(summary: UsageSummary): VNode {
  const { subject, version, deprecated, producers, consumers, publishedAt, lastSeenAt } = summary;
  return (
    <div class="list-row spread">
      <div>
        <a class="row-link" href={to.contract(subject, version, 'clients')} data-stop>
          <SubjectName subject={subject} /> v{version}
        </a>
        <p class="facts small">
          {producers > 0 && <span>{count(producers, 'producer')}</span>}
          {consumers > 0 && <span>{count(consumers, 'consumer')}</span>}
          <span>
            Published <Time at={publishedAt} />
          </span>
          <span>
            {lastSeenAt === null ? (
              'Never seen'
            ) : (
              <>
                Last seen <Time at={lastSeenAt} />
              </>
            )}
          </span>
        </p>
      </div>
      {deprecated && <Badge tone="warn">Deprecated</Badge>}
    </div>
  );
}

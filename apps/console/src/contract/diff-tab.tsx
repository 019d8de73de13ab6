import type { VNode } from 'preact';
import type { HistoryEntry } from '#libs/client';
import { Diff } from '../code/diff.js';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { navigate, useAddress } from '../core/router.js';
import { useLoad } from '../core/use-load.js';
import { Additions } from '../ui/additions.js';
import { ChangeBadge } from '../ui/badge.js';
import { Select } from '../ui/field.js';
import { FindingList, isWithin } from '../ui/findings.js';
import { Icon } from '../ui/icon.js';
import { Empty, Loaded } from '../ui/states.js';
import { latestOf, versionOptions, type Shown } from './shown.js';

export function DiffTab({ entry, history }: Shown): VNode {
  const { subject, version } = entry;
  const earlier = history.filter((other) => other.version < version);
  const asked = Number(useAddress().searchParams.get('from'));
  const from = asked || (latestOf(earlier) ?? earlier.at(-1) ?? entry).version;
  if (history.length === 1) {
    return (
      <Empty icon="file" title="Nothing to compare yet">
        <p>This contract has one version.</p>
      </Empty>
    );
  }
  const options = versionOptions(history);
  const show = (newer: number, older: number): void => navigate(to.diff(subject, newer, older));
  return (
    <>
      <div class="row">
        <Select
          label="From"
          bare
          value={from}
          options={options}
          onChange={(v) => show(version, v)}
        />
        <Icon name="arrow" />
        <Select label="To" bare value={version} options={options} onChange={(v) => show(v, from)} />
      </div>
      <Comparison entry={entry} from={from} key={`${from}-${version}`} />
    </>
  );
}

function Comparison({ entry, from }: { entry: HistoryEntry; from: number }): VNode {
  const { subject, version, schemaType, path } = entry;
  const load = useLoad((signal) => {
    const textOf = (of: number): Promise<string> =>
      client.schema(subject, of, { preview: true, signal });
    const compared = client.diff(subject, { from, to: version, signal });
    return Promise.all([compared, textOf(from), textOf(version)]);
  }, []);
  return (
    <Loaded load={load}>
      {([{ change, findings, additions, diff }, before, after]) => (
        <>
          <FindingList findings={findings.filter((finding) => !isWithin(path, finding))} />
          <section class="card" aria-label="Diff">
            <div class="card-head">
              <code>{path}</code>
              {diff === '' ? <span class="muted">The same text</span> : <ChangeBadge of={change} />}
            </div>
            <Additions additions={additions} />
            <Diff
              type={schemaType}
              before={before}
              after={after}
              findings={findings.filter((finding) => isWithin(path, finding))}
            />
          </section>
        </>
      )}
    </Loaded>
  );
}

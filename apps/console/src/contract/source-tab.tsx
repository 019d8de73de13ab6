import type { VNode } from 'preact';
import type { Finding } from '#libs/client';
import { Source } from '../code/source.js';
import { client } from '../core/api.js';
import { useLoad } from '../core/use-load.js';
import { Annotations } from '../ui/annotations.js';
import { FindingList, isWithin } from '../ui/findings.js';
import { CopyButton } from '../ui/snippet.js';
import { Loaded } from '../ui/states.js';
import type { Shown } from './shown.js';

export function SourceTab({ entry }: Shown): VNode {
  const { subject, version, schemaType, path, findings } = entry;
  const load = useLoad(
    (signal) => client.get(subject, version, { preview: true, signal }),
    [subject, version],
  );
  const place = (finding: Finding): VNode | false =>
    isWithin(path, finding) && <a href={`#L${finding.line}`}>Line {finding.line}</a>;
  return (
    <Loaded load={load}>
      {({ schema: text, metadata, ruleSet }) => (
        <>
          <section class="card" aria-label="Source" key={version}>
            <div class="card-head">
              <code>{path}</code>
              <CopyButton text={text} what="the file" />
            </div>
            <Source type={schemaType} text={text} />
          </section>
          <Annotations metadata={metadata} ruleSet={ruleSet} />
          <FindingList findings={findings} place={place} />
        </>
      )}
    </Loaded>
  );
}

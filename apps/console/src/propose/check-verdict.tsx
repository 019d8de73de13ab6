import type { VNode } from 'preact';
import type { CheckResult } from '#libs/client';
import type { Load } from '../core/use-load.js';
import { tally } from '../ui/findings.js';
import { Notice } from '../ui/notice.js';
import { Failure } from '../ui/states.js';
import type { SubjectFacts } from './use-subject.js';

interface Props {
  subject: string;
  check: Load<CheckResult | null>;
  facts: Load<SubjectFacts>;
}

export function CheckVerdict({ subject, check, facts }: Props): VNode {
  const failed = [facts, check].find(({ error }) => error);
  if (failed?.error) return <Failure error={failed.error} retry={failed.reload} />;
  return (
    <section
      class="check"
      aria-label="Verdict"
      aria-live="polite"
      aria-busy={check.busy || facts.busy}
    >
      {subject === '' ? (
        <Notice tone="info" title="Name the subject">
          <p>One that exists starts from its latest version.</p>
        </Notice>
      ) : (
        <Result result={check.value} />
      )}
    </section>
  );
}

function Result({ result }: { result: CheckResult | null | undefined }): VNode {
  if (!result) {
    return (
      <Notice tone="neutral" title="Checking…">
        <p>Against the published and pending versions.</p>
      </Notice>
    );
  }
  const { ok, unchanged, findings, version, semver } = result;
  if (unchanged) {
    return (
      <Notice tone="neutral" title="No change yet">
        <p>
          This is the text of v{version}, {semver}.
        </p>
      </Notice>
    );
  }
  const passes = findings.length > 0 ? `Passes, with ${tally(findings)}` : 'Passes every check';
  return (
    <Notice tone={ok ? 'good' : 'bad'} title={ok ? passes : `Does not pass: ${tally(findings)}`}>
      {semver === null ? (
        <p>It gets a version once it compiles.</p>
      ) : (
        <p>
          It would be v{version}, with the semver <b>{semver}</b>.
        </p>
      )}
    </Notice>
  );
}

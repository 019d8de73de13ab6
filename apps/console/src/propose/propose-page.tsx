import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { CheckResult, Submission } from '#libs/client';
import { client } from '../core/api.js';
import { mayPropose } from '../core/grants.js';
import { useAddress } from '../core/router.js';
import { useSession } from '../core/session.js';
import { useLoad, type Load } from '../core/use-load.js';
import { FindingList, isWithin } from '../ui/findings.js';
import { splitSubject } from '../core/subject.js';
import { PageHead } from '../ui/page-head.js';
import { Empty } from '../ui/states.js';
import { CheckVerdict } from './check-verdict.js';
import { draftOf, submissionOf } from './draft.js';
import { EditorPane } from './editor-pane.js';
import type { Editor } from './editor/editor.js';
import { ImportFields } from './import-fields.js';
import { SubjectFields } from './subject-fields.js';
import { SubmitForm } from './submit-form.js';
import { useEdits } from './use-edits.js';
import { useSubject } from './use-subject.js';

const TYPING_PAUSE_MS = 350;

export function ProposePage(): VNode {
  const { grants } = useSession();
  return (
    <>
      <PageHead title="Propose a contract">
        It is checked as you type, and stored when you submit.
      </PageHead>
      {mayPropose(grants) ? (
        <Workbench />
      ) : (
        <Empty icon="neutral" title="Proposing takes the writer role">
          <p>Ask an admin for it, or sign in with a key that has it.</p>
        </Empty>
      )}
    </>
  );
}

function Workbench(): VNode {
  const { search, searchParams } = useAddress();
  const asked = searchParams.get('subject') ?? '';
  const editing = useEdits(search, asked);
  const { edits, edit } = editing;
  const from = edits.subject === asked ? Number(searchParams.get('from')) || undefined : undefined;
  const facts = useSubject(edits.subject, from);
  const base = facts.value?.base;
  const draft = draftOf(base, edits);
  const check = useCheck(facts.busy ? undefined : submissionOf(draft));
  const editor = useRef<Editor>(null);
  const path = draft.path.trim() || splitSubject(draft.subject).name;
  const findings = check.value?.findings ?? [];
  return (
    <div class="workbench">
      <div class="stack">
        <SubjectFields draft={draft} edit={edit} facts={facts.value} />
        <EditorPane
          draft={draft}
          editing={editing}
          base={base}
          isReady={facts.value !== undefined || !facts.busy || edits.subject !== asked}
          findings={check.busy ? undefined : findings.filter((found) => isWithin(path, found))}
          editor={editor}
        />
        <ImportFields draft={draft} edit={edit} />
      </div>
      <div class="stack">
        <CheckVerdict subject={draft.subject} check={check} facts={facts} />
        <FindingList
          findings={findings}
          place={(found) =>
            isWithin(path, found) && (
              <button class="link" onClick={() => editor.current?.goTo(found)}>
                Line {found.line}
              </button>
            )
          }
        />
        <SubmitForm draft={draft} editing={editing} check={check} facts={facts} />
      </div>
    </div>
  );
}

/** Gives null while there is nothing to check. */
function useCheck(submission: Submission | undefined): Load<CheckResult | null> {
  const { description, ...checked } = submission ?? { subject: '', schema: '' };
  const { schema, ...settings } = checked;
  return useLoad(
    async (signal) => (checked.subject ? client.check(checked, { signal }) : null),
    [schema, JSON.stringify(settings)],
    { delayMs: TYPING_PAUSE_MS, keep: true },
  );
}

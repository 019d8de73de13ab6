import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { StateEffect, StateField, type Text } from '@codemirror/state';
import { Decoration, EditorView, WidgetType, type DecorationSet } from '@codemirror/view';
import type { Finding } from '#libs/client';

export function positionOf(doc: Text, { line = 1, column }: Finding): number {
  const { from, to, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
  return Math.min(from + (column ? column - 1 : Math.max(0, text.search(/\S/))), to);
}

/** A finding has a start but no end, so it is underlined to the end of its line. */
function diagnosticOf(doc: Text, finding: Finding): Diagnostic {
  const { severity, rule, message, fix } = finding;
  const from = positionOf(doc, finding);
  const text = fix ? `${message}\nFix: ${fix}` : message;
  return { from, to: doc.lineAt(from).to, severity, source: rule, message: text };
}

class Note extends WidgetType {
  constructor(private readonly message: string) {
    super();
  }

  override eq(other: Note): boolean {
    return other.message === this.message;
  }

  toDOM(): HTMLElement {
    return Object.assign(document.createElement('div'), {
      className: 'cm-note',
      textContent: this.message,
    });
  }
}

const setNotes = StateEffect.define<DecorationSet>();

export const inlineNotes = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (notes, { effects, changes }) =>
    effects.find((effect) => effect.is(setNotes))?.value ?? notes.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** Underlines each finding. An error also stands under its line, with its fix. */
export function markFindings(view: EditorView, findings: Finding[]): void {
  const diagnostics = findings.map((finding) => diagnosticOf(view.state.doc, finding));
  const notes = diagnostics
    .filter(({ severity }) => severity === 'error')
    .map(({ message, to }) =>
      Decoration.widget({ widget: new Note(message), block: true, side: 1 }).range(to),
    );
  view.dispatch(setDiagnostics(view.state, diagnostics), {
    effects: setNotes.of(Decoration.set(notes, true)),
  });
}

// Loaded on demand: CodeMirror is larger than all the rest of the console.
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { lintGutter, lintKeymap } from '@codemirror/lint';
import { Annotation, Compartment, Transaction, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import type { Finding, SchemaType } from '#libs/client';
import { inlineNotes, markFindings, positionOf } from './diagnostics.js';
import { languageOf } from './languages.js';
import { theme } from './theme.js';

export interface Editor {
  setText(text: string): void;
  setLanguage(type: SchemaType): void;
  mark(findings: Finding[]): void;
  goTo(finding: Finding): void;
  destroy(): void;
}

const fromOutside = Annotation.define<true>();

export function createEditor(host: HTMLElement, onEdit: (text: string) => void): Editor {
  // In a shadow root CodeMirror adopts its style sheets, so the content policy needs no exception.
  const root = host.attachShadow({ mode: 'open' });
  const language = new Compartment();
  let known = '';
  const listener = EditorView.updateListener.of(({ docChanged, state, transactions }) => {
    if (!docChanged || transactions.some((each) => each.annotation(fromOutside))) return;
    onEdit((known = state.doc.toString()));
  });
  const view = new EditorView({
    root,
    parent: root,
    extensions: [basics(), language.of([]), listener],
  });
  return {
    setText(text) {
      if (text === known) return;
      const annotations = [fromOutside.of(true), Transaction.addToHistory.of(known !== '')];
      known = text;
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text }, annotations });
      markFindings(view, []);
    },
    setLanguage: (type) => view.dispatch({ effects: language.reconfigure(languageOf(type)) }),
    mark: (findings) => markFindings(view, findings),
    goTo(finding) {
      const anchor = positionOf(view.state.doc, finding);
      view.dispatch({
        selection: { anchor },
        effects: EditorView.scrollIntoView(anchor, { y: 'center' }),
      });
      view.focus();
    },
    destroy: () => view.destroy(),
  };
}

/** Tab is left alone, so that the keyboard can leave the editor. */
function basics(): Extension {
  return [
    lintGutter(),
    lineNumbers(),
    highlightSpecialChars(),
    history(),
    indentOnInput(),
    bracketMatching(),
    inlineNotes,
    theme,
    keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ 'aria-label': 'Schema', tabindex: '0' }),
    // The page opens a dropped file in place of the text; CodeMirror would insert it.
    EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
    EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
  ];
}

/** Left to Chromium, this copies the selection's colour to an inline style, which the policy refuses. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== 'insertText' || data === null || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), {
    scrollIntoView: true,
    userEvent: 'input.type',
  });
  return true;
}

// The page's style sheets stop at the editor's shadow root, but its variables do not.
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--muted)' },
  { tag: tags.keyword, color: 'var(--syntax-keyword)' },
  { tag: tags.string, color: 'var(--syntax-string)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--syntax-number)' },
  { tag: [tags.typeName, tags.propertyName], color: 'var(--syntax-type)' },
]);

/** CodeMirror draws its marks with `data:` images, which the content policy forbids. */
const marks = (severity: string, colour: string): Record<string, Record<string, string>> => ({
  [`.cm-lintRange-${severity}`]: {
    backgroundImage: 'none',
    textDecoration: `underline wavy ${colour} 1px`,
    textUnderlineOffset: '3px',
  },
  [`.cm-lint-marker-${severity}`]: { content: 'normal', background: colour },
  [`.cm-diagnostic-${severity}`]: { borderLeft: `3px solid ${colour}` },
});

const layout = EditorView.theme({
  '&': { height: 'var(--editor-height)', fontSize: 'var(--text-code)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '20px' },
  '.cm-content': { padding: '8px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { background: 'none', border: 'none', color: 'var(--muted)' },
  '.cm-lineNumbers .cm-gutterElement': { paddingRight: '10px' },
  '.cm-lint-marker': { width: '8px', height: '8px', margin: '3px', borderRadius: '50%' },
  '.cm-tooltip, .cm-panels': {
    color: 'var(--text)',
    background: 'var(--surface)',
    border: '1px solid var(--border)',
    fontFamily: 'var(--sans)',
  },
  '.cm-tooltip': { maxWidth: '480px' },
  '.cm-note': {
    // CodeMirror does not measure margins, and would put the line numbers out of step.
    border: 'solid transparent',
    borderWidth: '4px 12px 4px 6px',
    padding: '6px 12px',
    boxShadow: 'inset 3px 0 var(--bad)',
    background: 'var(--bad-wash) padding-box',
    font: 'var(--text-small) / 1.5 var(--sans)',
    whiteSpace: 'pre-wrap',
  },
  ...marks('error', 'var(--bad)'),
  ...marks('warning', 'var(--warn)'),
});

export const theme = [layout, syntaxHighlighting(colours)];

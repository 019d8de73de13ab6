import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Finding, SchemaType } from '#libs/client';
import { count } from '../core/wording.js';
import { Blocks } from '../ui/blocks.js';
import { FindingNote } from '../ui/findings.js';
import { reveal } from '../ui/reveal.js';
import { CodeLine } from './code-line.js';
import { folded, rowsOf, type Row } from './diff-rows.js';
import { LINE_HEIGHT } from './source.js';
import { linesOf } from './syntax.js';

interface Props {
  type: SchemaType;
  /** Empty where the file is new, as `after` is where it is deleted. */
  before: string;
  after: string;
  /** Shown under their lines of `after`. */
  findings: Finding[];
  /** The line of `after` to scroll to. */
  target?: number;
}

export function Diff({ type, before, after, findings, target }: Props): VNode {
  const [opened, setOpened] = useState<number[]>([]);
  const rows = useMemo(
    () => rowsOf(linesOf(type, before), linesOf(type, after)),
    [type, before, after],
  );
  const findingsAt = Map.groupBy(findings, ({ line }) => line);
  const notesOf = (row: Row): Finding[] => (row.after && findingsAt.get(row.after.number)) ?? [];
  const isTarget = (row: Row): boolean => row.after !== undefined && row.after.number === target;
  const items = folded(rows, (row) => row.changed || notesOf(row).length > 0, opened);
  const wanted = items.findIndex((item) => 'changed' in item && isTarget(item));
  return (
    <div class={before && after ? 'code diff' : 'code diff one-sided'}>
      <Blocks items={items} size={100} height={LINE_HEIGHT} wanted={wanted}>
        {(item) =>
          'start' in item ? (
            <button class="fold" onClick={() => setOpened([...opened, item.start])}>
              Show {count(item.length, 'unchanged line')}
            </button>
          ) : (
            <DiffRow type={type} row={item} notes={notesOf(item)} isTarget={isTarget(item)} />
          )
        }
      </Blocks>
    </div>
  );
}

function DiffRow(props: {
  type: SchemaType;
  row: Row;
  notes: Finding[];
  isTarget: boolean;
}): VNode {
  const { type, row, notes, isTarget } = props;
  return (
    <div class={isTarget ? 'diff-row target' : 'diff-row'} ref={isTarget ? reveal : undefined}>
      <Side type={type} row={row} side="before" />
      <Side type={type} row={row} side="after" />
      {notes.map((finding) => (
        <FindingNote finding={finding} />
      ))}
    </div>
  );
}

function Side({
  type,
  row,
  side,
}: {
  type: SchemaType;
  row: Row;
  side: 'before' | 'after';
}): VNode {
  const line = row[side];
  if (line === undefined) return <div class="line absent" />;
  const counterpart = row.changed ? row[side === 'after' ? 'before' : 'after'] : undefined;
  return (
    <div class={`line ${side} ${row.changed ? 'changed' : 'same'}`}>
      <span class="number">{line.number}</span>
      <span class="sign">{row.changed && (side === 'after' ? '+' : '−')}</span>
      <CodeLine type={type} line={line} counterpart={counterpart} />
    </div>
  );
}

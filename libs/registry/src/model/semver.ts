import type { ChangeKind } from '#libs/formats';

export const FIRST_LABEL = '1.0.0';

function partsOf(label: string): [model: number, revision: number, addition: number] {
  const [model = 0, revision = 0, addition = 0] = label.split('.').map(Number);
  return [model, revision, addition];
}

export function modelOf(label: string): number {
  return parseInt(label, 10);
}

export function raise(label: string, change: ChangeKind): string {
  const [model, revision, addition] = partsOf(label);
  if (change === 'model') return `${model + 1}.0.0`;
  if (change === 'revision') return `${model}.${revision + 1}.0`;
  return `${model}.${revision}.${addition + 1}`;
}

export function compareLabels(a: string, b: string): number {
  const [left, right] = [partsOf(a), partsOf(b)];
  return left[0] - right[0] || left[1] - right[1] || left[2] - right[2];
}

export function highestLabel(labels: readonly string[]): string {
  return labels.reduce((a, b) => (compareLabels(a, b) >= 0 ? a : b), FIRST_LABEL);
}

/** Whether `label` starts with the parts of `line`, such as `1` or `1.2`. */
export function isOnLine(label: string, line: string): boolean {
  return `${label}.`.startsWith(`${line}.`);
}

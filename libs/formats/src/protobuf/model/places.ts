import type { Observation } from '../../types.js';
import type { Anchor, FileModel } from './types.js';

/** The field numbers of descriptor.proto, which make up the paths of locations. */
export const STEP = {
  file: {
    package: 2,
    import: 3,
    message: 4,
    enum: 5,
    service: 6,
    extension: 7,
    options: 8,
    syntax: 12,
  },
  message: { field: 2, message: 3, enum: 4, extension: 6 },
  enum: { value: 2 },
  service: { method: 2 },
} as const;

export type Place = Pick<Observation, 'path' | 'line' | 'column'>;

const spansByFile = new WeakMap<FileModel, Map<string, number[]>>();

/** Where the anchor starts, or else the top of its file. Columns are protoc's, but from 1. */
export function placeOf({ file, at }: Anchor): Place {
  const [line = 0, column = 0] = spansOf(file).get(at) ?? [];
  return { path: file.path, line: line + 1, column: column + 1 };
}

/** The first of these statements that the file has, such as an option, or else its head. */
export function fileAnchor(file: FileModel, ...candidates: (string | number)[]): Anchor {
  const paths = [...candidates, STEP.file.package, STEP.file.syntax].map(String);
  return { file, at: paths.find((path) => spansOf(file).has(path)) ?? '' };
}

export function byPlace(a: Place, b: Place): number {
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}

/** Built on first use, since most checks find nothing to place. */
function spansOf(file: FileModel): Map<string, number[]> {
  let spans = spansByFile.get(file);
  if (!spans) {
    spans = new Map();
    for (const { path, span } of file.descriptor.sourceCodeInfo?.location ?? []) {
      if (isStatement(path)) spans.set(path.join('.'), span);
    }
    spansByFile.set(file, spans);
  }
  return spans;
}

/** Most locations are parts of a declaration, such as its name, one step below an index. */
function isStatement(path: number[]): boolean {
  return path.length % 2 === 0 || path.length === 1 || path[0] === STEP.file.options;
}

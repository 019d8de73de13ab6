import type { Anchor, FileModel } from '../model/index.js';

export interface Remark {
  at: Anchor;
  message: string;
  fix: string;
}

export interface LintRule {
  /** buf's id for the same rule. */
  id: string;
  purpose: string;
  check: (file: FileModel, text: string) => Remark[];
}

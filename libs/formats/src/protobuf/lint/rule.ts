import type { Anchor, FileModel } from '../model/index.js';

export interface Remark {
  at: Anchor;
  message: string;
  fix: string;
}

export interface LintRule {
  /** Where buf has the same rule, this is its id. */
  id: string;
  purpose: string;
  check: (file: FileModel, text: string) => Remark[];
}

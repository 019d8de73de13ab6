import { afterEach, beforeEach } from '@jest/globals';
import { Folder, type Files } from '../../../../../test/support/workspace.js';
import type { TreeOptions } from '../tree/config.js';
import { loadTree } from '../tree/load.js';
import { recordedOutput } from './recorded-output.js';

/** A new folder for each test. */
export function folderForEachTest() {
  const stage = {
    folder: undefined as unknown as Folder,
    load(files: Files, options: TreeOptions = {}, dir = '.') {
      const { out, printed } = recordedOutput();
      stage.folder.write('.', files);
      const sources = loadTree(out, stage.folder.at(dir), options);
      const bySubject = Object.fromEntries(sources.map((source) => [source.subject, source]));
      return { sources, bySubject, subjects: Object.keys(bySubject), warnings: printed.stderr };
    },
    /** The findings of a tree that is refused. */
    faults(files: Files, options?: TreeOptions, dir?: string) {
      try {
        stage.load(files, options, dir);
      } catch (error) {
        return error.findings;
      }
      throw new Error('The tree was accepted.');
    },
  };
  beforeEach(() => void (stage.folder = new Folder()));
  afterEach(() => stage.folder.remove());
  return stage;
}

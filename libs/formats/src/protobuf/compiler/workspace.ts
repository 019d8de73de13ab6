import { randomUUID } from 'node:crypto';
import type { Draft, Schema } from '../../types.js';
import { isWellKnown } from '../built-ins.js';
import { FILE_FIELD, withoutFields } from '../wire.js';
import {
  aliasFile,
  bindNames,
  builtInsAmong,
  importNamesOf,
  isCompiled,
  renamed,
} from './import-graph.js';

/**
 * The files of one protoc run. Each has a name of ours, and each import name is an alias of one,
 * so paths and import names may be any text, and drafts may share a path.
 */
export class Workspace {
  private readonly prefix = randomUUID().slice(0, 8);
  private readonly bound: Map<string, Schema | Draft>;
  private readonly fileNames = new Map<unknown, string>();
  /** Every file, with the names that it imports. */
  private readonly files = new Map<Schema | Draft, string[]>();

  constructor(private readonly drafts: readonly Draft[]) {
    this.bound = bindNames(drafts);
    for (const file of [...drafts, ...this.bound.values()]) {
      if (this.fileNames.has(identityOf(file))) continue;
      this.fileNames.set(identityOf(file), `${this.prefix}_${this.fileNames.size}_`);
      this.files.set(file, importNamesOf(file));
    }
  }

  /** Whether each file sees its own imports, and none that another brought along. */
  isUnambiguous(): boolean {
    return [...this.files].every(([file, names]) => {
      const own = new Map(file.imports.map(({ name, target }) => [name, target]));
      return names.every((name) => {
        const [mine, shared] = [own.get(name), this.bound.get(name)];
        return isWellKnown(name) || (mine && identityOf(mine)) === (shared && identityOf(shared));
      });
    });
  }

  fileNameOf(file: Schema | Draft): string {
    return this.fileNames.get(identityOf(file)) ?? '';
  }

  sources(): Map<string, string> {
    return new Map(this.drafts.map((draft) => [this.fileNameOf(draft), draft.text]));
  }

  imported(): Uint8Array[] {
    const schemas = [...this.files.keys()].filter(isCompiled);
    return [
      ...schemas.map((schema) =>
        renamed(withoutFields(schema.artifact, FILE_FIELD.sourceCodeInfo), this.fileNameOf(schema)),
      ),
      ...Array.from(this.bound, ([name, file]) => aliasFile(name, this.fileNameOf(file), file)),
      ...builtInsAmong([...this.files.values()].flat(), this.bound),
    ];
  }

  /** Puts the user's names back into something that protoc said. */
  translate(message: string): string {
    const names = new Map<string, string>();
    for (const draft of this.drafts) names.set(this.fileNameOf(draft), draft.path);
    for (const [name, file] of this.bound) names.set(this.fileNameOf(file), name);
    return message.replace(new RegExp(`${this.prefix}_\\d+_`, 'g'), (own) => names.get(own) ?? own);
  }
}

function identityOf(file: Schema | Draft): unknown {
  return isCompiled(file) ? file.digest : file;
}

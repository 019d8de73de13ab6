import { posix } from 'node:path';
import {
  EXTENSIONS,
  FileNames,
  forwarderTo,
  isPortable,
  isWellKnown,
  usualName,
} from '#libs/formats';
import { contextOf, DEFAULT_CONTEXT, type Reference, type VersionKey } from '#libs/registry';
import { contextFolderOf, contextOfFolder, stemOf, type NamedVersion } from '../names.js';

/** A version of the current tree, without its text. */
export interface TreeContract extends NamedVersion {
  path: string;
  references: Reference[];
  /** When its subject first had that path. Null while that is only proposed. */
  pathSince: Date | null;
}

/** What a file of the tree holds. The last two kinds are there so that the tree compiles. */
export type TreeFile =
  | { kind: 'contract'; contract: TreeContract }
  | { kind: 'forwarder'; text: string }
  | { kind: 'copy'; of: VersionKey };

/** The folders of the tree layout. Those beside the main one keep out of its compilation. */
export class TreeFolders {
  private readonly contexts: string;
  private readonly displaced: string;

  constructor(private readonly main: string) {
    this.contexts = `${main}.contexts`;
    this.displaced = `${main}.subjects`;
  }

  /** Those that have to be listed. */
  get all(): string[] {
    return this.main === '' ? [''] : [this.main, this.contexts, this.displaced];
  }

  fileOf(context: string, importPath: string): string {
    if (context === DEFAULT_CONTEXT) return posix.join(this.main, importPath);
    return posix.join(this.contexts, contextFolderOf(context), importPath);
  }

  /** For a contract whose path is another's, or no safe file name. */
  displacedFileOf(contract: TreeContract): string {
    return posix.join(this.displaced, stemOf(contract) + EXTENSIONS[contract.schemaType]);
  }

  isDisplaced(file: string): boolean {
    return file.startsWith(`${this.displaced}/`);
  }

  /** The reverse of `fileOf`. Undefined for a file that lies elsewhere, or is hidden. */
  locate(file: string): { context: string; path: string } | undefined {
    const within = (folder: string): string | undefined =>
      folder === ''
        ? file
        : file.startsWith(`${folder}/`)
          ? file.slice(folder.length + 1)
          : undefined;
    const [name, ...rest] = within(this.contexts)?.split('/') ?? [];
    const context = name === undefined ? DEFAULT_CONTEXT : contextOfFolder(name);
    const path = name === undefined ? within(this.main) : rest.join('/');
    return context !== undefined && path && isPortable(path) ? { context, path } : undefined;
  }
}

/** Gives each contract its file, and each Protobuf import a file under the name that it uses. */
export async function placeTree(
  folders: TreeFolders,
  contracts: readonly TreeContract[],
  referencesOf: (key: VersionKey) => Promise<Reference[]>,
): Promise<Map<string, TreeFile>> {
  const files = new Map<string, TreeFile>();
  const byContext = new Map<string, TreeContract[]>();
  for (const contract of contracts.toSorted(byClaimToPath)) {
    const context = contextOf(contract.subject);
    byContext
      .set(context, byContext.get(context) ?? [])
      .get(context)
      ?.push(contract);
  }
  for (const [context, members] of byContext) {
    const names = new FileNames();
    const claim = (name: string): boolean => isPortable(name) && names.claim(name) === undefined;
    const placedAt = new Map<string, string>();
    const imports: Reference[] = [];
    for (const contract of members) {
      const name = usualName(contract);
      const isPlaced = claim(name);
      const file = isPlaced ? folders.fileOf(context, name) : folders.displacedFileOf(contract);
      files.set(file, { kind: 'contract', contract });
      if (isPlaced) placedAt.set(contract.subject, name);
      if (isPlaced && contract.schemaType === 'PROTOBUF') imports.push(...contract.references);
    }
    for (const { name, subject, version } of imports) {
      if (isWellKnown(name) || !claim(name)) continue;
      const target = placedAt.get(subject);
      const file = folders.fileOf(context, name);
      if (target === undefined) {
        files.set(file, { kind: 'copy', of: { subject, version } });
        imports.push(...(await referencesOf({ subject, version })));
      } else {
        files.set(file, { kind: 'forwarder', text: forwarderTo(target) });
      }
    }
  }
  return files;
}

/** A path that is imported as it stands goes before one that lacks its extension. Then the older. */
function byClaimToPath(a: TreeContract, b: TreeContract): number {
  const lacksExtension = (contract: TreeContract): number =>
    Number(usualName(contract) !== contract.path);
  const since = ({ pathSince }: TreeContract): number =>
    pathSince?.getTime() ?? Number.MAX_SAFE_INTEGER;
  return (
    lacksExtension(a) - lacksExtension(b) || since(a) - since(b) || (a.subject < b.subject ? -1 : 1)
  );
}

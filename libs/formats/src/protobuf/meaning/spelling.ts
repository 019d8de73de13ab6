import { sortedBy } from '../collections.js';
import type { Options } from '../descriptor.js';
import { parentOf, qualify, RESERVED_WORD } from '../syntax/names.js';
import type { Option, Value } from '../syntax/tree.js';
import { type Owner, type Setting, settingsOf } from './settings.js';
import type { Symbols } from './symbols.js';

/** Writes names and options: for people, or in Confluent's normal form. */
export class Spelling {
  constructor(
    private readonly symbols: Symbols,
    readonly isNormalized: boolean,
  ) {}

  /** For people: the shortest name that means `fullName` inside `scope`. */
  name(fullName: string, scope: string): string {
    if (this.isNormalized) return fullName;
    const ownPackage = qualify('', this.symbols.file.package);
    const isOwn = qualify('', this.symbols.find(fullName)?.file.package) === ownPackage;
    for (let home = isOwn ? scope : ''; ; home = parentOf(home)) {
      const name = fullName.slice(home.length + 1);
      const fits = fullName.startsWith(`${home}.`) && !RESERVED_WORD.test(name);
      if (fits && this.symbols.scopeDeclaring(name, scope) === home) return name;
      if (!home) return fullName;
    }
  }

  options(
    owner: Owner,
    options: Options | undefined,
    scope: string,
    extra: Option[] = [],
  ): Option[] {
    const spelt = settingsOf(owner, options, this.symbols).flatMap((setting) =>
      this.option(setting, scope),
    );
    return this.sorted([...extra, ...spelt], ({ name }) => name.replace(/[()]/g, ''));
  }

  /** Sorted in the normal form, and otherwise as they are. */
  sorted<Item>(items: Item[], key: (item: Item) => string | number): Item[] {
    return this.isNormalized ? sortedBy(items, key) : items;
  }

  private option({ field, extension, values }: Setting, scope: string, prefix = ''): Option[] {
    if (!field) return [];
    const name = prefix + (extension ? `(${this.extensionName(extension, scope)})` : field.name);
    return values.flatMap((value) =>
      name === 'features' && typeof value !== 'string'
        ? value.flatMap((feature) => this.option(feature, scope, 'features.'))
        : [{ name, value: this.value(value) }],
    );
  }

  private extensionName(fullName: string, scope: string): string {
    if (!this.isNormalized) return this.name(fullName, scope);
    return this.symbols.scopeDeclaring(fullName.slice(1), scope) ? fullName : fullName.slice(1);
  }

  private value(value: string | Setting[]): Value {
    if (typeof value === 'string') return value;
    const entries = value.flatMap(({ field, extension, values }): [string, Value][] => {
      if (!field) return [];
      const groupName = field.type === 'TYPE_GROUP' ? field.typeName?.split('.').at(-1) : undefined;
      const key = extension ? `[${extension.slice(1)}]` : (groupName ?? field.name);
      const items = values.map((item) => this.value(item));
      return [[key, items.length > 1 ? items : (items[0] ?? [])]];
    });
    return new Map(this.sorted(entries, ([key]) => key));
  }
}

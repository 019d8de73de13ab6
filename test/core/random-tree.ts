import { createHash } from 'node:crypto';
import type { Files } from './tree-harness.js';

/** A field, an enum value or an RPC. `type` is a scalar, or the name of another declaration. */
interface Member {
  name: string;
  number: number;
  type: string;
  streams?: boolean;
}

interface Declaration {
  kind: 'message' | 'enum' | 'service';
  name: string;
  file: string;
  members: Member[];
}

export const REFACTORS = ['move', 'rename', 'split', 'merge', 'delete'] as const;

/** A tree in one package, and seeded changes to it. A declaration uses only earlier ones. */
export class RandomTree {
  declarations: Declaration[] = [];
  private draws = 0;

  constructor(
    private readonly name: string,
    private readonly seed = name,
  ) {}

  static generate(name: string): RandomTree {
    const tree = new RandomTree(name);
    for (let n = 0; n < 9; n++) {
      const kind = n % 4 === 0 && n < 8 ? 'enum' : n === 7 ? 'service' : 'message';
      tree.declare(kind, `T${n}`, `f${Math.min(3, Math.floor(n / 2))}`);
    }
    return tree;
  }

  /** A copy that goes its own way. */
  fork(seed: string): RandomTree {
    const tree = new RandomTree(this.name, seed);
    tree.declarations = structuredClone(this.declarations);
    return tree;
  }

  pick<Item>(items: readonly Item[]): Item {
    const roll = createHash('md5').update(`${this.seed} ${this.draws++}`).digest().readUInt32BE();
    return items[roll % items.length];
  }

  declare(kind: Declaration['kind'], name: string, file: string): void {
    const usable = this.declarations.filter(
      (other) => other.kind === 'message' || (other.kind === 'enum' && kind === 'message'),
    );
    const scalars = kind === 'service' ? [] : ['int32', 'string'];
    const members = [1, 2, 3].map((number) => ({
      name: `${name}_m${number}`.toLowerCase(),
      number,
      type: kind === 'enum' ? '' : this.pick([...scalars, ...usable.map((other) => other.name)]),
    }));
    this.declarations.push({ kind, name, file, members });
  }

  /** Gives the declarations that it has moved. It tries again until the imports form no cycle. */
  refactor(kind: (typeof REFACTORS)[number], newFile = 'new'): Declaration[] {
    for (;;) {
      const before = structuredClone(this.declarations);
      const [chosen, other] = [this.pick(this.declarations), this.pick(this.declarations).file];
      const together = this.declarations.filter(({ file }) => file === chosen.file);
      if (kind === 'delete') return this.remove(together);
      const moved = kind === 'move' || kind === 'split' ? [chosen] : together;
      const to = kind === 'move' || kind === 'merge' ? other : newFile;
      const isMove = to !== chosen.file;
      for (const declaration of moved) declaration.file = to;
      if (isMove && !this.hasCycle()) return moved;
      this.declarations = before;
    }
  }

  /** Removes these, and the members that use them. */
  remove(gone: Declaration[]): Declaration[] {
    this.declarations = this.declarations.filter((each) => !gone.includes(each));
    for (const each of this.declarations) {
      each.members = each.members.filter(({ type }) => !gone.some(({ name }) => name === type));
    }
    return [];
  }

  /** A change that breaks binary data, JSON data, or only code. */
  damage(declaration: Declaration): void {
    const member = this.pick(declaration.members);
    if (member === undefined) return;
    const changes = {
      message: [{ type: 'double' }, { type: 'int64' }, { name: 'renamed' }, { number: 9 }],
      enum: [{ name: `${member.name}_renamed` }, { number: 9 }],
      service: [{ streams: true }, { name: 'Renamed' }],
    };
    Object.assign(member, this.pick(changes[declaration.kind]));
  }

  files(): Files {
    const names = new Set(this.declarations.map(({ file }) => file));
    const pathOf = (file: string) => `${this.name}/${file}.proto`;
    const textOf = (file: string) => [
      `package ${this.name};`,
      ...this.importsOf(file).map((other) => `import "${pathOf(other)}";`),
      ...this.declarations.filter((each) => each.file === file).map(print),
    ];
    return Object.fromEntries([...names].map((file) => [pathOf(file), textOf(file).join('\n')]));
  }

  private importsOf(file: string): string[] {
    const members = this.declarations.flatMap((each) => (each.file === file ? each.members : []));
    const used = this.declarations.filter(({ name }) => members.some(({ type }) => type === name));
    return [...new Set(used.map((each) => each.file))].filter((other) => other !== file).sort();
  }

  private hasCycle(): boolean {
    return this.declarations.some(({ file }) => {
      const reached = new Set(this.importsOf(file));
      for (const each of reached) for (const next of this.importsOf(each)) reached.add(next);
      return reached.has(file);
    });
  }
}

function print({ kind, name, members }: Declaration): string {
  const lines = members.map(({ name: own, number, type, streams }) => {
    if (kind === 'service')
      return `rpc ${own}(${streams ? 'stream ' : ''}${type}) returns (${type});`;
    return `${type} ${own} = ${number};`;
  });
  return `${kind} ${name} { ${kind === 'enum' ? `${name}_NONE = 0; ` : ''}${lines.join(' ')} }`;
}

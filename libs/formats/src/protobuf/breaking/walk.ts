import type { Break, CompareOptions, RetirementOptions } from '../../types.js';
import {
  counterpartIn,
  declarationsIn,
  importedBy,
  isExtension,
  isService,
  mapParts,
  membersOf,
  modelOf,
} from '../model/index.js';
import type {
  Declaration,
  Enum,
  Field,
  FileModel,
  Member,
  Message,
  Service,
} from '../model/index.js';
import type { Pair } from './check.js';
import {
  enumRemoved,
  extensionRemoved,
  messageAdded,
  messageRemoved,
} from './checks/declarations.js';
import { ENUM_CHECKS, valueRemoved, valueRenamed } from './checks/enums.js';
import { ADDED_FIELD_CHECKS, FIELD_CHECKS, fieldRemoved } from './checks/fields.js';
import { FILE_CHECKS, fileRetired, packageChanged } from './checks/files.js';
import { extensionRangeRemoved, lostExtensionRanges, MESSAGE_CHECKS } from './checks/messages.js';
import { lostOneofs, oneofChanged, oneofMoves, oneofRemoved } from './checks/oneofs.js';
import { lostReservations, reservationRemoved } from './checks/reserved.js';
import { numberReused } from './checks/reuse.js';
import { METHOD_CHECKS, methodRemoved, serviceRemoved } from './checks/services.js';
import { Findings, type Reach } from './findings.js';
import { recallFrom, type Recall } from './memory.js';
import { fieldKey } from './notes.js';

type Type = Message | Enum;

export function breaksBetween(files: Pair<FileModel>, options: CompareOptions): Break[] {
  const elsewhere = [...importedBy(files.after), ...(options.elsewhere ?? []).map(modelOf)];
  const walk = new Walk(files, options, elsewhere);
  return options.deleted ? walk.runFromMemory() : walk.run();
}

export function breaksOfRetiring(file: FileModel, options: RetirementOptions): Break[] {
  const elsewhere = (options.elsewhere ?? []).map(modelOf);
  return new Walk({ before: file, after: file }, options, elsewhere).runRetirement(options.only);
}

/** Pairs types by name and members by number, so that a check only has to compare. */
class Walk {
  private readonly findings: Findings;
  private readonly recall: Recall;
  private readonly home: Reach;
  /** A queue, not recursion: types may refer to each other, in chains of any length. */
  private readonly imported = new Map<string, { types: Pair<Type>; reach: Reach }>();

  constructor(
    private readonly files: Pair<FileModel>,
    { direction, memory, inherited = [] }: CompareOptions,
    /** Where a declaration that has left the file is looked for. */
    private readonly elsewhere: readonly FileModel[],
  ) {
    this.findings = new Findings(files.after);
    this.recall = recallFrom([memory, ...inherited]);
    this.home = { direction };
  }

  run(): Break[] {
    const { files, findings, home } = this;
    if (files.before.package !== files.after.package) {
      // Nothing keeps its full name, so there is nothing else to pair.
      findings.run([packageChanged], files, home);
      return findings.list();
    }
    findings.run(FILE_CHECKS, files, home);
    this.scope(files, home);
    this.extensions();
    this.services();
    return this.finish();
  }

  /** With `only`, the file itself stays, and just those of its declarations have moved. */
  runRetirement(only?: readonly string[]): Break[] {
    const file = this.files.before;
    const wanted = new Set(only ?? declarationsIn(file).keys());
    const [moved, gone]: [Declaration[], Declaration[]] = [[], []];
    for (const [name, declaration] of declarationsIn(file)) {
      if (!wanted.has(name)) continue;
      const successor = this.moved(declaration);
      (successor ? moved : gone).push(successor ?? declaration);
    }
    if (!only) this.findings.run([fileRetired], { file, moved, gone }, {});
    return this.finish();
  }

  private finish(): Break[] {
    for (const { types, reach } of this.imported.values()) this.types(types, reach);
    return this.findings.list();
  }

  /** Finds a declaration in its new file, and compares it with its old self. */
  private moved(before: Declaration): Declaration | undefined {
    const after = counterpartIn(this.elsewhere, before);
    if (!after) return undefined;
    const moved = { before, after };
    if (isService(before)) this.methods(moved as Pair<Service>, { moved });
    else if (!isExtension(before)) this.types(moved as Pair<Type>, { ...this.home, moved });
    else if (fieldKey(before) === fieldKey(after as Field)) {
      this.fields(moved as Pair<Field>, { moved });
    }
    const later = byNumber(after.file);
    for (const inner of before.file.extensions.values()) {
      const isInside = inner.fullName.startsWith(`${before.fullName}.`);
      const successor = isInside ? later.get(fieldKey(inner)) : undefined;
      if (successor) this.fields({ before: inner, after: successor }, { moved });
    }
    return after;
  }

  /** With no live version before it, every number in the file comes back. */
  runFromMemory(): Break[] {
    const { after } = this.files;
    for (const type of typesIn(after).values()) this.newType(type, {});
    for (const extension of after.extensions.values()) this.newcomer(extension, undefined, {});
    return this.findings.list();
  }

  /** The types directly in a file or a message. Those inside a removed one go with it. */
  private scope(parent: Pair<FileModel | Message>, reach: Reach): void {
    const { findings } = this;
    const [earlier, later] = [typesIn(parent.before), typesIn(parent.after)];
    for (const [key, element] of earlier) {
      const after = later.get(key);
      if (after) {
        this.types({ before: element, after }, reach);
        continue;
      }
      const movedTo = element.parent ? undefined : this.moved(element)?.file;
      if (element.kind === 'enum') findings.run([enumRemoved], { element, parent, movedTo }, reach);
      else findings.run([messageRemoved], { element, parent, movedTo }, reach);
    }
    for (const [key, element] of later) {
      if (earlier.has(key)) continue;
      if (element.kind === 'message') findings.run([messageAdded], { element, parent }, reach);
      // One that comes from an import is compared with its old self there.
      const wasImported = !element.parent && counterpartIn(importedBy(this.files.before), element);
      if (!wasImported) this.newType(element, reach);
    }
  }

  /** A type that is new to this version may have been in one before the last. */
  private newType(type: Type, reach: Reach): void {
    for (const member of membersOf(type).values()) this.newcomer(member, undefined, reach);
    if (type.kind === 'message') for (const nested of type.nested) this.newType(nested, reach);
  }

  private newcomer(member: Member, earlier: Type | undefined, reach: Reach): void {
    this.findings.run([numberReused], { member, earlier, remembered: this.recall(member) }, reach);
  }

  private types({ before, after }: Pair<Type>, reach: Reach): void {
    if (before.kind === 'message' && after.kind === 'message') {
      // Confluent sees a map's key and value through its field alone.
      const hidden = before.isMapEntry || after.isMapEntry;
      this.messages({ before, after }, hidden ? { ...reach, direction: undefined } : reach);
    } else if (before.kind === 'enum' && after.kind === 'enum') {
      this.enums({ before, after }, reach);
    }
    for (const lost of lostReservations({ before, after })) {
      this.findings.run([reservationRemoved], lost, reach);
    }
  }

  private messages(parent: Pair<Message>, reach: Reach): void {
    const { findings } = this;
    findings.run(MESSAGE_CHECKS, parent, reach);
    for (const [number, element] of parent.before.fields) {
      const after = parent.after.fields.get(number);
      if (after) this.fields({ before: element, after }, reach);
      else findings.run([fieldRemoved], { element, parent }, reach);
    }
    for (const [number, element] of parent.after.fields) {
      if (parent.before.fields.has(number)) continue;
      findings.run(ADDED_FIELD_CHECKS, { element, parent }, reach);
      this.newcomer(element, parent.before, reach);
    }
    for (const move of oneofMoves(parent)) findings.run([oneofChanged], move, reach);
    for (const lost of lostOneofs(parent)) findings.run([oneofRemoved], lost, reach);
    for (const lost of lostExtensionRanges(parent)) {
      findings.run([extensionRangeRemoved], lost, reach);
    }
    this.scope(parent, reach);
  }

  private fields(fields: Pair<Field>, reach: Reach): void {
    this.findings.run(FIELD_CHECKS, fields, reach);
    const [before, after] = [heldType(fields.before), heldType(fields.after)];
    if (!before || !after || fields.after.parent?.isMapEntry) return;
    const isOwn = fields.after.file === (reach.moved?.after.file ?? this.files.after);
    this.follow({ before, after }, { ...reach, via: isOwn ? fields.after : reach.via });
  }

  private enums(parent: Pair<Enum>, reach: Reach): void {
    this.findings.run(ENUM_CHECKS, parent, reach);
    for (const [number, element] of parent.before.values) {
      const after = parent.after.values.get(number);
      if (after) this.findings.run([valueRenamed], { before: element, after }, reach);
      else this.findings.run([valueRemoved], { element, parent }, reach);
    }
    for (const [number, value] of parent.after.values) {
      if (!parent.before.values.has(number)) this.newcomer(value, parent.before, reach);
    }
  }

  /** Queues the types that a field or a method uses, where an import may have changed them. */
  private follow(types: Pair<Type>, { direction, via }: Reach): void {
    const { before, after } = types;
    const confluentOnly = before.fullName !== after.fullName;
    // The file's own types are paired by name, wherever they are now.
    const isOwn =
      before.file === this.files.before && (after.file === this.files.after || !confluentOnly);
    if (isOwn || before.file.digest === after.file.digest) return;
    if (before.kind !== after.kind || (confluentOnly && before.localName !== after.localName)) {
      return;
    }
    const key = `${before.fullName} ${after.fullName} ${direction}`;
    if (!this.imported.has(key)) {
      this.imported.set(key, { types, reach: { direction, via, confluentOnly } });
    }
  }

  /** An extension is the same one on the wire by its number, and in code by its name. */
  private extensions(): void {
    const { before, after } = this.files;
    const [earlier, later] = [byNumber(before), byNumber(after)];
    for (const [key, element] of earlier) {
      const successor = later.get(key);
      const scope = element.parent ? after.messages.get(element.parent.localName) : after;
      if (successor) {
        this.fields({ before: element, after: successor }, {});
      } else if (scope && !after.extensions.has(element.localName)) {
        const parent = { before: element.parent ?? before, after: scope };
        const movedTo = element.parent ? undefined : this.moved(element)?.file;
        this.findings.run([extensionRemoved], { element, parent, movedTo }, {});
      }
    }
    for (const [key, element] of later) {
      if (!earlier.has(key)) this.newcomer(element, undefined, {});
    }
  }

  private services(): void {
    for (const [name, element] of this.files.before.services) {
      const after = this.files.after.services.get(name);
      if (after) {
        this.methods({ before: element, after }, {});
      } else {
        const movedTo = this.moved(element)?.file;
        this.findings.run([serviceRemoved], { element, parent: this.files, movedTo }, {});
      }
    }
  }

  private methods(parent: Pair<Service>, reach: Reach): void {
    for (const [name, before] of parent.before.methods) {
      const after = parent.after.methods.get(name);
      if (!after) {
        this.findings.run([methodRemoved], { element: before, parent }, reach);
        continue;
      }
      this.findings.run(METHOD_CHECKS, { before, after }, reach);
      this.follow({ before: before.request, after: after.request }, { via: after });
      this.follow({ before: before.response, after: after.response }, { via: after });
    }
  }
}

function typesIn(scope: FileModel | Message): Map<string, Type> {
  const types =
    'nested' in scope
      ? scope.nested
      : [...scope.messages.values(), ...scope.enums.values()].filter(({ parent }) => !parent);
  return new Map(types.map((type) => [`${type.kind} ${type.name}`, type]));
}

/** The message or enum that a field holds, or that its map has for values. */
function heldType(field: Field): Type | undefined {
  return (mapParts(field)?.[1] ?? field).type;
}

function byNumber({ extensions }: FileModel): Map<string, Field> {
  return new Map([...extensions.values()].map((field) => [fieldKey(field), field]));
}

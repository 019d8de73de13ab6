import { refusal } from '../../text/refusal.js';
import type { Draft, Observation, Schema } from '../../types.js';
import { base64Descriptor } from '../base64-descriptor.js';
import { withoutPlaceholders } from '../clients/arrange.js';
import { withProtobufNumbers } from '../clients/java-numbers.js';
import { withQuotedBytes } from '../clients/java-text.js';
import { fingerprintOf } from '../meaning/fingerprint.js';
import { link } from '../meaning/link.js';
import { Symbols } from '../meaning/symbols.js';
import { toTree } from '../meaning/to-tree.js';
import { foldMapEntries } from '../syntax/map-entries.js';
import { printReadably } from '../syntax/print.js';
import { isCompiled } from './import-graph.js';
import { carriageReturnsIn } from './look-alikes.js';

/** A draft in a form that protoc reads. */
export interface Source {
  text: string;
  /** What the canonical form reprints. Java consumers count its spelt-out map entries. */
  written: string;
  /** Of the descriptor that the text was printed from. */
  fingerprint?: string;
}

/** A descriptor is printed, which takes its imports compiled. */
export function sourceOf({ text, imports, fromClient }: Draft): Source | Observation {
  if (!fromClient) return carriageReturnsIn(text) ?? { text, written: text };
  try {
    const symbols = linkedDescriptor(text, imports);
    if (!symbols) return carriageReturnsIn(text) ?? clientText(text, imports);
    const printed = printReadably(toTree(symbols, 'readable'));
    return { text: printed, written: printed, fingerprint: fingerprintOf(symbols) };
  } catch {
    return unfaithfulDescriptor();
  }
}

function clientText(sent: string, imports: Draft['imports']): Source {
  const repaired = withoutPlaceholders(withQuotedBytes(sent));
  const written = withProtobufNumbers(repaired, compiledAmong(imports));
  return { text: foldMapEntries(written), written };
}

/** The fingerprint of a draft that is a descriptor, which needs no protoc. */
export function descriptorFingerprint({ text, imports }: Draft): string | undefined {
  try {
    const symbols = linkedDescriptor(text, imports);
    return symbols && fingerprintOf(symbols);
  } catch {
    return undefined;
  }
}

export function unfaithfulDescriptor(): Observation {
  return refusal('INVALID_SCHEMA', {
    message:
      'No .proto text compiles to this descriptor: it is malformed, or it sets an option that none of its imports declares.',
    fix: 'Add a reference to the file that declares each custom option, or send the .proto text.',
  });
}

function linkedDescriptor(text: string, imports: Draft['imports']): Symbols | undefined {
  const descriptor = base64Descriptor(text);
  if (!descriptor) return undefined;
  const symbols = new Symbols(descriptor, compiledAmong(imports));
  link(symbols);
  return symbols;
}

function compiledAmong(imports: Draft['imports']): Schema['imports'] {
  return imports.filter(({ target }) => isCompiled(target)) as Schema['imports'];
}

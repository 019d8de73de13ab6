import { parentOf, qualify } from '../syntax/names.js';
import { declarationsOf, type Symbols } from './symbols.js';

/**
 * A client's descriptor may hold type names as they were written, and leave out the kind of
 * type. This completes them in place, as protoc would. A name that means nothing is left as it is.
 */
export function link(symbols: Symbols): void {
  const fullName = (name: string, scope: string): string =>
    name.startsWith('.') ? name : (symbols.resolveType(name, scope)?.fullName ?? name);
  for (const declared of declarationsOf(symbols.file)) {
    const { field } = declared;
    if (!field) continue;
    const scope = parentOf(declared.fullName);
    field.label ??= 'LABEL_OPTIONAL';
    field.extendee &&= fullName(field.extendee, scope);
    field.typeName &&= fullName(field.typeName, scope);
    field.type ??= symbols.find(field.typeName ?? '')?.enum ? 'TYPE_ENUM' : 'TYPE_MESSAGE';
  }
  const scope = qualify('', symbols.file.package);
  for (const method of symbols.file.service.flatMap((service) => service.method)) {
    method.inputType &&= fullName(method.inputType, scope);
    method.outputType &&= fullName(method.outputType, scope);
  }
}

// How each Kafka client prints a schema and counts its messages, written apart from the product.
import { createFileRegistry, fromBinary, type DescMessage } from '@bufbuild/protobuf';
import {
  FieldDescriptorProto_Label as Label,
  FieldDescriptorProto_Type as Type,
  FileDescriptorProtoSchema,
  type DescriptorProto,
  type FieldDescriptorProto,
} from '@bufbuild/protobuf/wkt';

/** From index paths such as `0.2` to names such as `Order.Line`. No record is a map's entry. */
export type Indexes = Map<string, string>;

interface Node {
  name: string;
  isEntry?: boolean;
  nested: Node[];
}

function indexesOf(nodes: Node[], path = '', scope = ''): Indexes {
  return new Map(
    nodes.flatMap(({ name, isEntry, nested }, index): [string, string][] =>
      isEntry
        ? []
        : [
            [`${path}${index}`, scope + name],
            ...indexesOf(nested, `${path}${index}.`, `${scope}${name}.`),
          ],
    ),
  );
}

const decoded = (descriptor: Uint8Array) => fromBinary(FileDescriptorProtoSchema, descriptor);

/** Python and Go: the nested types of a descriptor. */
export function descriptorIndexes(descriptor: Uint8Array): Indexes {
  const node = ({ name, options, nestedType }: DescriptorProto): Node => ({
    name,
    isEntry: options?.mapEntry,
    nested: nestedType.map(node),
  });
  return indexesOf(decoded(descriptor).messageType.map(node));
}

/** JavaScript: the nested messages as its own Protobuf library lists them. */
export function javascriptIndexes(descriptor: Uint8Array): Indexes {
  const [file] = createFileRegistry(decoded(descriptor), () => undefined).files;
  const node = ({ name, nestedMessages }: DescMessage): Node => ({
    name,
    nested: nestedMessages.map(node),
  });
  return indexesOf(file.messages.map(node));
}

/** Java: the `message` statements of a text. With `normalize.schemas` it skips the entries. */
export function javaIndexes(text: string, normalize = false): Indexes {
  const open: Node[] = [{ name: '', nested: [] }];
  for (const [token, name] of text.matchAll(/message (\w+) \{|option map_entry|[{}]/g)) {
    const parent = open[open.length - 1];
    if (token === '}') open.pop();
    else if (token.startsWith('option')) {
      parent.isEntry = true;
      if (normalize) open[open.length - 2].nested.pop();
    } else {
      open.push({ name, nested: [] });
      if (name) parent.nested.push(open[open.length - 1]);
    }
  }
  return indexesOf(open[0].nested);
}

/** What Java sends for a file of messages: entries and groups spelt out, and names in full. */
export function printedByJava(descriptor: Uint8Array): string {
  const { syntax, package: name, messageType } = decoded(descriptor);
  const field = ({ label, type, typeName, name, number }: FieldDescriptorProto) => {
    const word = label === Label.REPEATED ? 'repeated ' : syntax ? '' : 'optional ';
    return `${word}${typeName || Type[type].toLowerCase()} ${name} = ${number};`;
  };
  const message = (each: DescriptorProto): string[] => {
    const body = [
      ...(each.options?.mapEntry ? ['option map_entry = true;'] : []),
      ...each.field.map(field),
      ...each.nestedType.flatMap(message),
    ];
    return [`message ${each.name} {`, ...body.map((line) => `  ${line}`), '}'];
  };
  const header = [...(syntax ? [`syntax = "${syntax}";`] : []), `package ${name};`, ''];
  return [...header, ...messageType.flatMap(message), ''].join('\n');
}

import type { Definition, Member, Outline, Schema } from '../types.js';
import {
  descriptorOf,
  type DescriptorProto,
  type EnumDescriptorProto,
  type FileDescriptorProto,
  type Location,
  type Options,
  type ServiceDescriptorProto,
} from './descriptor.js';
import { labelText, typeText } from './meaning/fields.js';
import { qualify } from './syntax/names.js';

/** Steps of a source info path: the numbers of the descriptor's fields. */
const IN_FILE = { package: 2, message: 4, enum: 5, service: 6, syntax: 12 };
const IN_MESSAGE = { message: 3, enum: 4 };
const MEMBER = 2;

export function outline(schema: Schema): Outline {
  return new Outliner(descriptorOf(schema)).outline();
}

class Outliner {
  private readonly locations: Map<string, Location>;
  private readonly scope: string;

  constructor(private readonly file: FileDescriptorProto) {
    this.locations = new Map(file.sourceCodeInfo?.location.map((each) => [each.path.join(), each]));
    this.scope = qualify('', file.package);
  }

  outline(): Outline {
    const { messageType, enumType, service } = this.file;
    const definitions = [
      ...messageType.flatMap((each, index) =>
        this.message(each, each.name, [IN_FILE.message, index]),
      ),
      ...enumType.map((each, index) => this.enum(each, each.name, [IN_FILE.enum, index])),
      ...service.map((each, index) => this.service(each, [IN_FILE.service, index])),
    ];
    return {
      namespace: this.file.package ?? null,
      comment: this.about([IN_FILE.package]).comment ?? this.about([IN_FILE.syntax]).comment,
      definitions: definitions.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    };
  }

  private message(message: DescriptorProto, name: string, path: number[]): Definition[] {
    if (message.options?.mapEntry) return [];
    const nested = new Map(
      message.nestedType.map((each) => [`${this.scope}.${name}.${each.name}`, each]),
    );
    const members = message.field.map((field, index): Member => {
      const entry = nested.get(field.typeName ?? '');
      const label = entry?.options?.mapEntry ? undefined : labelText(field, this.file.syntax);
      const type = typeText(field, entry, (fullName) => this.shorten(fullName));
      return {
        name: field.name,
        number: field.number,
        type: label ? `${label} ${type}` : type,
        ...this.about([...path, MEMBER, index], field.options),
      };
    });
    return [
      { kind: 'message', name, ...this.about(path, message.options), members },
      ...message.nestedType.flatMap((each, index) =>
        this.message(each, `${name}.${each.name}`, [...path, IN_MESSAGE.message, index]),
      ),
      ...message.enumType.map((each, index) =>
        this.enum(each, `${name}.${each.name}`, [...path, IN_MESSAGE.enum, index]),
      ),
    ];
  }

  private enum({ value, options }: EnumDescriptorProto, name: string, path: number[]): Definition {
    const members = value.map((each, index) => ({
      name: each.name,
      number: each.number,
      type: null,
      ...this.about([...path, MEMBER, index], each.options),
    }));
    return { kind: 'enum', name, ...this.about(path, options), members };
  }

  private service({ name, method, options }: ServiceDescriptorProto, path: number[]): Definition {
    const argument = (type: string, isStream?: boolean): string =>
      (isStream ? 'stream ' : '') + this.shorten(type);
    const members = method.map((each, index) => ({
      name: each.name,
      number: null,
      type: `${argument(each.inputType, each.clientStreaming)} → ${argument(each.outputType, each.serverStreaming)}`,
      ...this.about([...path, MEMBER, index], each.options),
    }));
    return { kind: 'service', name, ...this.about(path, options), members };
  }

  private about(
    path: number[],
    options?: Options,
  ): Pick<Member, 'comment' | 'deprecated' | 'line'> {
    const { leadingComments, trailingComments, span } = this.locations.get(path.join()) ?? {};
    const comments = [leadingComments, trailingComments].map((text = '') => tidy(text));
    return {
      comment: comments.filter(Boolean).join('\n') || null,
      deprecated: options?.deprecated ?? false,
      line: span?.[0] === undefined ? null : span[0] + 1,
    };
  }

  private shorten(fullName: string): string {
    return fullName.slice(fullName.startsWith(`${this.scope}.`) ? this.scope.length + 1 : 1);
  }
}

/** protoc leaves in the space after `//` and the second star of a documentation comment. */
function tidy(comment: string): string {
  const lines = comment.replace(/^\*/, '').split('\n');
  return lines
    .map((line) => line.replace(/^\/? ?/, '').trimEnd())
    .join('\n')
    .trim();
}

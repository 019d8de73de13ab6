import type { Choose } from './mutation.js';
import { brackets, defaultsOf, isEnum, lines, statements } from './random-parts.js';
import { FILE_OPTIONS, NAMED, STATES, TYPES } from './random-parts.js';

/** A valid file in any syntax, whose every detail is a decision of `choose`. */
export function randomFile(packageName: string, choose: Choose): string {
  return new RandomFile(packageName, choose).text();
}

class RandomFile {
  private readonly syntax: string;
  private readonly edition: number;
  private readonly implicit: boolean;

  constructor(
    private readonly packageName: string,
    private readonly choose: Choose,
  ) {
    this.syntax = choose('syntax', [
      'proto2',
      'proto2',
      'proto3',
      'proto3',
      '2023',
      '2024',
      '2026',
    ]);
    this.edition = Number(this.syntax) || 0;
    this.implicit = this.edition ? this.rarely('implicit') : this.syntax === 'proto3';
  }

  text(): string {
    return lines(
      `${this.edition ? 'edition' : 'syntax'} = "${this.syntax}";`,
      `package ${this.packageName};`,
      this.edition > 0 && 'import "google/protobuf/cpp_features.proto";',
      this.edition === 2023 && 'import "google/protobuf/java_features.proto";',
      this.edition === 2026 && 'import "google/protobuf/json_enumvalue_options.proto";',
      statements(
        this.choose('file option', FILE_OPTIONS),
        !this.edition && this.rarely('java utf8') && 'java_string_check_utf8 = true',
        this.edition > 0 && this.implicit && 'features.field_presence = IMPLICIT',
        !this.implicit && this.feature('file', 'enum_type', 'OPEN', 'CLOSED'),
        this.feature('file', 'message_encoding', 'DELIMITED'),
        this.feature('file', 'json_format', 'LEGACY_BEST_EFFORT'),
        ...this.stringFeatures('file'),
      ),
      this.message('Alpha', this.message('Alpha.Inner'), this.enum('Alpha.Color')),
      this.message('Beta'),
      this.enum('Color'),
      this.enum('Shade'),
      this.syntax !== 'proto3' && this.extension(),
      this.service(),
    );
  }

  private rarely(decision: string): boolean {
    return this.choose(decision, [false, false, false, false, true]);
  }

  private has(name: string): boolean {
    return name === 'Alpha' || name === 'Color' || !this.rarely(`no ${name}`);
  }

  private feature(owner: string, name: string, ...values: string[]): string | false {
    const value = this.edition > 0 && this.choose(`${owner} ${name}`, ['', '', '', ...values]);
    return value && `features.${name} = ${value}`;
  }

  private stringFeatures(owner: string): (string | false)[] {
    return [
      this.feature(owner, 'utf8_validation', 'NONE', 'VERIFY'),
      this.feature(owner, '(pb.cpp).string_type', 'STRING', 'VIEW'),
      this.edition === 2023 && this.feature(owner, '(pb.java).utf8_validation', 'VERIFY'),
    ];
  }

  /** A field or a value in use, or what is reserved in its place. */
  private slot(key: string, name: string, number: number, used: () => string): string {
    const state = this.choose(`${key} state`, STATES);
    if (state === 'used') return used();
    return lines(
      ['number', 'both'].includes(state) && `reserved ${number};`,
      ['name', 'both'].includes(state) && `reserved ${this.edition ? name : `"${name}"`};`,
    );
  }

  private message(name: string, ...nested: string[]): string {
    if (!this.has(name)) return '';
    const oneofs: Record<string, string[]> = { pick: [], choice: [] };
    const fields = ['first', 'second_one', 'third'].map((field, index) => {
      const key = `${name}.${field}`;
      return this.slot(key, field, index + 1, () => {
        const oneof = this.choose(`${key} oneof`, ['', '', '', '', 'pick', 'choice']);
        const text = this.field(key, field, index + 1, oneof ? 'oneof' : 'plain');
        oneofs[oneof]?.push(text);
        return oneof ? '' : text;
      });
    });
    const ranges = ['', '', 'reserved 30 to 32;', 'reserved 32, 30, 31;', 'reserved 31 to 40;'];
    const last =
      this.syntax !== 'proto3' && this.choose(`${name} extensions`, ['199', '199', 'max']);
    return lines(
      `message ${name.split('.').at(-1)} {`,
      statements(
        this.feature(name, 'json_format', 'ALLOW', 'LEGACY_BEST_EFFORT'),
        this.rarely(`${name} accessor`) && 'no_standard_descriptor_accessor = true',
      ),
      ...nested,
      ...fields,
      ...Object.entries(oneofs).map(([oneof, members]) =>
        members.length > 0 ? `oneof ${oneof} { ${members.join(' ')} }` : '',
      ),
      this.choose(`${name} reserved`, ranges),
      last && `extensions 100 to ${last};`,
      '}',
    );
  }

  private field(key: string, usualName: string, usualNumber: number, place: string): string {
    const name = this.rarely(`${key} renamed`) ? `${usualName}_too` : usualName;
    const number = usualNumber + (this.rarely(`${key} renumbered`) ? 10 : 0);
    const chosen = this.choose(`${key} type`, TYPES);
    const type = NAMED.includes(chosen) && !this.has(chosen) ? 'Color' : chosen;
    const labels = [
      '',
      '',
      'optional',
      'repeated',
      ...(place === 'plain' ? ['required', 'map'] : []),
    ];
    const label = place === 'oneof' ? '' : this.choose(`${key} label`, labels);
    const keyword = this.keyword(label, place);
    if (type === 'group' && this.syntax === 'proto2' && label !== 'map') {
      const inner = this.choose(`${key} inner`, ['int32', 'int64', 'string']);
      return `${keyword} group G${name} = ${number} { optional ${inner} part = 1; }`;
    }
    const element = type === 'group' ? 'Alpha' : type;
    const written = NAMED.includes(element) ? `.${this.packageName}.${element}` : element;
    const json = place !== 'extension' && this.rarely(`${key} json`) && `json_name = "j${number}"`;
    if (label === 'map') {
      const mapKey = this.choose(`${key} key`, ['string', 'int32', 'uint32', 'sint64']);
      const value = this.startsAtZero(element) ? written : 'string';
      const utf8 = mapKey === 'string' && this.feature(key, 'utf8_validation', 'NONE');
      return `map<${mapKey}, ${value}> ${name} = ${number}${brackets(json, utf8)};`;
    }
    const options = [json, ...this.fieldOptions(key, element, label, place)];
    return `${keyword} ${written} ${name} = ${number}${brackets(...options)};`;
  }

  private keyword(label: string, place: string): string {
    if (label === 'repeated') return label;
    if (this.edition || place === 'oneof') return '';
    if (this.syntax === 'proto2') return label || 'optional';
    return label && 'optional';
  }

  private fieldOptions(
    key: string,
    type: string,
    label: string,
    place: string,
  ): (string | false)[] {
    const isMessage = NAMED.includes(type) && !isEnum(type);
    const presences: Record<string, string> = { required: 'LEGACY_REQUIRED', optional: 'EXPLICIT' };
    const presence = this.edition > 0 && place === 'plain' && presences[label];
    const canDefault = !this.implicit && label !== 'repeated' && !isMessage;
    const value = canDefault && this.choose(`${key} default`, ['', '', '', ...defaultsOf(type)]);
    const hasCtype = !this.edition && place !== 'extension' && ['string', 'bytes'].includes(type);
    const ctype =
      hasCtype && this.choose(`${key} ctype`, ['', '', 'STRING', 'CORD', 'STRING_PIECE']);
    const jstype =
      type.endsWith('64') && this.choose(`${key} js`, ['', '', 'JS_NORMAL', 'JS_STRING']);
    return [
      presence && `features.field_presence = ${presence}`,
      value && `default = ${value}`,
      ctype && `ctype = ${ctype}`,
      jstype && `jstype = ${jstype}`,
      isMessage && this.feature(key, 'message_encoding', 'DELIMITED', 'LENGTH_PREFIXED'),
      ...(type === 'string' ? this.stringFeatures(key) : []),
    ];
  }

  private startsAtZero(name: string): boolean {
    return !isEnum(name) || this.syntax !== 'proto2' || !this.rarely(`${name} reversed`);
  }

  private enum(name: string): string {
    if (!this.has(name)) return '';
    const short = name.split('.').at(-1) ?? '';
    const prefix = short.toUpperCase();
    let hasAlias = false;
    const values = ['RED', 'BLUE'].map((word, index) => {
      const key = `${name}.${word}`;
      return this.slot(key, `${prefix}_${word}`, index + 1, () => {
        const names = this.choose(`${key} names`, ['', '', '', 'ISH', ' ISH', 'ISH ']).split(' ');
        const number = index + (this.rarely(`${key} renumbered`) ? 11 : 1);
        const json =
          this.edition === 2026 &&
          this.choose(`${key} json`, ['', `${prefix}_${word}`, `j${number}`]);
        const options = brackets(json && `(pb.enumvalue.json).string = "${json}"`);
        hasAlias ||= names.length > 1;
        return names.map((end) => `${prefix}_${word}${end} = ${number}${options};`).join(' ');
      });
    });
    const all = [`${prefix}_NONE = 0;`, ...values, `${prefix}_LAST = 9;`];
    return lines(
      `enum ${short} {`,
      statements(
        hasAlias && 'allow_alias = true',
        !this.implicit && this.feature(name, 'enum_type', 'OPEN', 'CLOSED'),
        this.feature(name, 'json_format', 'ALLOW', 'LEGACY_BEST_EFFORT'),
      ),
      ...(this.startsAtZero(name) ? all : all.reverse()),
      '}',
    );
  }

  private extension(): string {
    if (!this.has('extension')) return '';
    const target = this.rarely('extension target') && this.has('Beta') ? 'Beta' : 'Alpha';
    const block = `extend ${target} { ${this.field('extension', 'extra', 100, 'extension')} }`;
    return this.has('Holder') ? `message Holder { ${block} }` : block;
  }

  private service(): string {
    const side = (key: string): string => {
      const type = this.choose(`${key} type`, ['Alpha', 'Beta']);
      return `(${this.rarely(`${key} stream`) ? 'stream ' : ''}${this.has(type) ? type : 'Alpha'})`;
    };
    if (!this.has('service')) return '';
    if (!this.has('method')) return 'service Shop {}';
    const level = this.choose('idempotency', ['', '', 'IDEMPOTENCY_UNKNOWN', 'IDEMPOTENT']);
    const options = statements(level && `idempotency_level = ${level}`);
    return `service Shop { rpc Get ${side('request')} returns ${side('response')} { ${options} } }`;
  }
}

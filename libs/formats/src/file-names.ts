import { extname, posix } from 'node:path';
import type { SchemaType } from './types.js';

export const EXTENSIONS: Record<SchemaType, string> = {
  PROTOBUF: '.proto',
  AVRO: '.avsc',
  JSON: '.json',
};

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
const LONGEST_NAME_BYTES = 255;

/** Whether a name means a plain file inside the folder on every system. Hidden ones do not count. */
export function isPortable(name: string): boolean {
  return name
    .split('/')
    .every(
      (part) =>
        !/^$|^\.|[. ]$|[\p{Cc}\p{Cs}\\:*?"<>|]|~\d/u.test(part) &&
        !WINDOWS_DEVICE.test(part) &&
        Buffer.byteLength(part) <= LONGEST_NAME_BYTES,
    );
}

/** The names that are in use, as a disk that ignores case and Unicode form sees them. */
export class FileNames {
  private readonly spellings = new Map<string, { spelling: string; name: string }>();

  /** Takes `name`, or gives the name that is in its way. */
  claim(name: string): string | undefined {
    const parts = name.split('/');
    // A folder is spelled with its slash, so that it cannot share a name with a file.
    const steps = parts.map((_, index) => {
      const prefix = parts.slice(0, index + 1).join('/');
      const key = prefix.normalize('NFC').toUpperCase().toLowerCase();
      return { key, spelling: prefix === name ? name : `${prefix}/` };
    });
    for (const { key, spelling } of steps) {
      const taken = this.spellings.get(key);
      if (taken && (taken.spelling !== spelling || spelling === name)) return taken.name;
    }
    for (const { key, spelling } of steps) this.spellings.set(key, { spelling, name });
    return undefined;
  }
}

export function typeByExtension(file: string): SchemaType | undefined {
  const extension = extname(file).toLowerCase();
  return (Object.keys(EXTENSIONS) as SchemaType[]).find((type) => EXTENSIONS[type] === extension);
}

/** The name of a contract's file where nothing imports it by another. */
export function usualName({ path, schemaType }: { path: string; schemaType: SchemaType }): string {
  const type = typeByExtension(path);
  const isFitting = type === schemaType || (type === 'JSON' && schemaType === 'AVRO');
  return isFitting ? path : path + EXTENSIONS[schemaType];
}

/** The file that a relative `$ref` in `from` names. */
export function besideFile(from: string, reference: string): string {
  const name = reference.replace(/(%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
  return posix.join(name.startsWith('/') ? '.' : posix.dirname(from), name);
}

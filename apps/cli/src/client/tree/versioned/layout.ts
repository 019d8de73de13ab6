import fs from 'node:fs';
import path from 'node:path';
import { applyEdits } from '../edits.js';
import { VERSIONS_FILE } from '../names.js';
import type { Unnamed } from '../plain.js';
import { parseLeniently, readSaved, shown, typeByContent, typeByExtension } from '../read-file.js';
import { SettingsFile, type Key } from '../settings-file.js';
import { mapReportingAll } from '../source.js';
import { placeholdersOf } from '../subjects.js';
import { isFileWithin } from '../walk.js';
import { buildAvro, buildJsonSchema } from './json.js';
import { fileNameOf, type Member, type Namespace } from './namespace.js';
import { buildProtobuf } from './protobuf.js';

const BUILDERS = { PROTOBUF: buildProtobuf, AVRO: buildAvro, JSON: buildJsonSchema };
const NAME = /^\w[\w.-]*$/;

/** Other tools use the name too, for a list or for a flat table. */
export function isVersionsFile(root: string, relative: string): boolean {
  if (path.posix.basename(relative) !== VERSIONS_FILE) return false;
  const content = parseLeniently(readSaved(path.join(root, relative), 'JSON').text);
  const values = Object.values(content);
  if (Array.isArray(content)) return false;
  return values.length === 0 || values.some((value) => typeof value === 'object');
}

/** Builds each version of each topic into a namespace of its own. */
export function readVersionedTree(root: string, versionsFiles: string[]): Unnamed[] {
  return mapReportingAll(versionsFiles, (file) => readTopic(root, file)).flat();
}

function readTopic(root: string, versionsFile: string): Unnamed[] {
  const file = path.join(root, versionsFile);
  const settings = new SettingsFile(file);
  const inTree = path.posix.dirname(versionsFile);
  const topic = (inTree === '.' ? path.basename(root) : inTree).split('/');
  for (const name of topic) requireName(settings, [], name, 'topic folder');
  const versions = settings.names([]);
  if (versions.length === 0) {
    throw settings.fault([], 'It lists no version.', 'Write {"v1": {"data": "v1/data.proto"}}.');
  }

  function readMember(version: string, key: string): Member {
    requireName(settings, [version, key], key, 'key');
    const name = settings.text([version, key]) ?? '';
    const listed = path.resolve(path.dirname(file), name.replaceAll('\\', '/'));
    const type = typeByExtension(listed);
    if (type === undefined || !isFileWithin(root, listed)) {
      const message = `"${name}" is not a .proto, .avsc or .json file inside ${shown(root)}.`;
      const fix = 'Correct the path, which starts beside versions.json, or name a folder above.';
      throw settings.fault([version, key], message, fix);
    }
    const schemaType = (type === 'JSON' && typeByContent(fs.readFileSync(listed))) || type;
    return { key, schemaType, saved: readSaved(listed, schemaType) };
  }

  return mapReportingAll(versions, (version) => {
    requireName(settings, [version], version, 'version');
    const members = mapReportingAll(settings.names([version]), (key) => readMember(version, key));
    const parts = [...topic, version];
    const namespace = { folder: parts.join('/'), name: parts.map(identifier).join('.'), members };
    return mapReportingAll(members, (member) => build(member, namespace, topic.join('.'), version));
  }).flat();
}

function build(member: Member, namespace: Namespace, topic: string, version: string): Unnamed {
  const { key, saved, schemaType } = member;
  const edits = BUILDERS[schemaType](member, namespace);
  const built = `${namespace.folder}/${fileNameOf(member)}`;
  const placeholders = { ...placeholdersOf(built), topic, key, version };
  const text = applyEdits(saved.text, edits);
  return { saved, edits, text, schemaType, path: built, placeholders };
}

/** `user-events` cannot be part of a package, and neither can `2`. */
function identifier(name: string): string {
  return name.replaceAll('-', '_').replace(/(^|\.)(?=\d|\.|$)/g, '$1_');
}

function requireName(settings: SettingsFile, key: Key, name: string, what: string): void {
  if (NAME.test(name)) return;
  const fix = 'Use ASCII letters, digits, "_", "-" and ".".';
  throw settings.fault(key, `The ${what} "${name}" cannot be part of a name.`, fix);
}

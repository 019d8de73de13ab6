import type { Caller } from '../../model/access.js';
import {
  authorizeScope,
  changePolicy,
  contextScope,
  DEFAULT_SCOPE,
  GLOBAL_SCOPE,
  parseScope,
  patched,
  type Policies,
} from '../../policy/policies.js';
import type { Mode } from '../../policy/policy.js';
import { contextOf, splitSubject } from '../../model/subject.js';
import { authorizeReading, soughtScope } from './configs.js';
import { erase } from '../delete/erasure.js';
import { ConfluentRefusal, ErrorCode, notPermitted, subjectNotFound } from '../errors.js';
import type { Deletedness } from '../model.js';
import type { ConfluentStore, ConfluentWriter } from '../ports.js';

/** Modes, and the deletion of a context: what an admin does to a whole scope. */
export class Modes {
  constructor(
    private readonly store: ConfluentStore,
    private readonly policies: Policies,
  ) {}

  async get(caller: Caller, name: string, orInherited: boolean): Promise<Mode> {
    const scope = soughtScope(name, noOwnMode);
    authorizeReading(caller, scope);
    const { mode } = await this.policies.inForce(scope);
    const isOwn = (await this.policies.record(scope)).mode !== undefined;
    if (isOwn || orInherited || mode === 'READONLY_OVERRIDE') return mode;
    if (scope === DEFAULT_SCOPE) return this.policies.defaults.mode;
    throw noOwnMode(scope);
  }

  /** Null makes the mode inherited again. */
  async set(caller: Caller, name: string, mode: Mode | null, force: boolean): Promise<void> {
    const scope = parseScope(name);
    authorizeScope(caller, 'administer', scope);
    await this.store.transaction(async (writer) => {
      const before = (await this.policies.loadOne(writer, scope)).mode;
      if (mode === 'IMPORT' && before !== 'IMPORT' && !force) await vacate(writer, caller, scope);
      await changePolicy(writer, caller, scope, (own) => patched(own, { mode }));
    });
  }

  /** Gives the mode as it was. On a context, `recursive` clears its subjects' modes too. */
  async clear(caller: Caller, name: string, recursive: boolean): Promise<Mode> {
    const scope = soughtScope(name, subjectNotFound);
    authorizeScope(caller, 'administer', scope);
    const isSweep = recursive && splitSubject(scope).name === '';
    return this.store.transaction(async (writer) => {
      const own = (await writer.lockPolicy(scope)).mode;
      if (own === undefined && !isSweep && scope !== DEFAULT_SCOPE) throw subjectNotFound(scope);
      const withMode = isSweep ? (await writer.queries.policiesSetting('mode')).keys() : [];
      const inner = [...withMode].filter((other) => contextOf(other) === contextOf(scope));
      for (const each of new Set([scope, ...inner])) {
        await changePolicy(writer, caller, each, (record) => patched(record, { mode: null }));
      }
      return own ?? this.policies.defaults.mode;
    });
  }

  /** Its policy and its count of ids stay, so that no id is ever given to other content. */
  async deleteContext(caller: Caller, context: string): Promise<void> {
    const scope = parseScope(contextScope(context));
    authorizeScope(caller, 'administer', scope);
    await this.store.transaction(async (writer) => {
      if ((await subjectsIn(writer, scope, 'all')).length > 0) {
        const message = `The specified context '${scope}' is not empty.`;
        throw new ConfluentRefusal(ErrorCode.contextNotEmpty, message);
      }
      await writer.unlistContext(context);
      await writer.audit([{ actor: caller, action: 'context.delete', subject: scope }]);
    });
  }
}

/** An import starts from nothing, so that its ids and numbers are free. */
async function vacate(writer: ConfluentWriter, caller: Caller, scope: string): Promise<void> {
  const refusal = notPermitted('Cannot import since found existing subjects');
  if ((await subjectsIn(writer, scope, 'live')).length > 0) throw refusal;
  const subjects = await subjectsIn(writer, scope, 'all');
  await writer.lock(subjects);
  const versions = [];
  for (const subject of subjects) versions.push(...(await writer.queries.listVersions(subject)));
  if (versions.some(({ deleted }) => !deleted)) throw refusal;
  await erase(writer, caller, versions);
  for (const subject of subjects) await writer.renumber(subject);
}

async function subjectsIn(
  writer: ConfluentWriter,
  scope: string,
  which: Deletedness,
): Promise<string[]> {
  const { context, name } = splitSubject(scope);
  const range = { context: scope === GLOBAL_SCOPE ? undefined : context, prefix: name };
  const query = { ...range, reach: 'everything', which, offset: 0 } as const;
  const found = await writer.queries.subjectNames(query);
  return name === '' ? found : found.filter((subject) => subject === scope);
}

function noOwnMode(scope: string): Error {
  return new ConfluentRefusal(
    ErrorCode.noOwnMode,
    `Subject '${scope}' does not have subject-level mode configured`,
  );
}

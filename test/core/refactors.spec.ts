import { afterAll, describe, expect, it } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { protocPath } from '#libs/formats';
import { Refusal } from '#libs/registry';
import { bufBreaking, bufRules } from '../../libs/formats/src/protobuf/breaking/testing/buf.js';
import { Folder } from '../support/workspace.js';
import { Core } from './harness.js';
import { RandomTree, REFACTORS } from './random-tree.js';
import { textOf, Tree, type Files } from './tree-harness.js';

const core = new Core();
const folder = new Folder();
afterAll(() => folder.remove());

const goneFrom = (before: Files, after: Files) => Object.keys(before).filter((p) => !(p in after));

describe('generated trees, refactored', () => {
  const cases = REFACTORS.flatMap((refactor) =>
    Array.from({ length: 12 }, (_, n) => {
      const name = `${refactor}${n}`;
      const tree = RandomTree.generate(name);
      const before = tree.files();
      const moved = tree.refactor(refactor);
      const isDamaged = n % 3 > 0;
      if (isDamaged) tree.damage(tree.pick(moved.length > 0 ? moved : tree.declarations));
      return { name, before, after: tree.files(), prunes: n % 2 === 0, isDamaged };
    }),
  );

  it('get the verdict of `buf breaking` on the whole tree, for WIRE and WIRE_JSON', async () => {
    const all = (side): Files => Object.assign({}, ...cases.map((each) => each[side]));
    for (const side of ['before', 'after']) {
      const texts = Object.entries(all(side)).map(([path, body]) => [path, textOf(body)]);
      folder.write(side, Object.fromEntries(texts));
    }
    const [reported, classesOf] = [bufBreaking(folder.root), bufRules()];
    expect(reported.filter(({ type }) => type === 'COMPILE')).toEqual([]);
    const tree = new Tree(core);
    await tree.publish(all('before'));

    const verdict = (classes: string[]) =>
      ['wire', 'json'].filter((c) => classes.includes(c)).join();
    const [ours, bufs] = [{}, {}];
    for (const { name, before, after, prunes } of cases) {
      const retire = prunes ? goneFrom(before, after) : [];
      const { contracts } = await tree.check(after, { folder: true, retire });
      const findings = contracts.flatMap((each) => (each.unchanged ? [] : each.findings));
      ours[name] = verdict(findings.flatMap(({ breaks }) => breaks));
      const theirs = reported.filter(({ path }) => path?.startsWith(`${name}/`));
      bufs[name] = verdict(theirs.flatMap(({ type }) => classesOf.get(type) ?? []));
    }
    expect(ours).toEqual(bufs);
    expect(new Set(Object.values(bufs))).toEqual(new Set(['', 'json', 'wire,json']));
  });
});

describe('proposals that were each accepted', () => {
  /** protoc's errors, but for two files that do not know of each other and declare one name. */
  function errorsIn(dir: string, files: Files): string[] {
    const cwd = folder.write(dir, files);
    const errorsOf = (paths: string[]) =>
      spawnSync(protocPath(), ['-I.', `-o${folder.at('out')}`, ...paths], { cwd, encoding: 'utf8' })
        .stderr.split('\n')
        .filter((line) => line !== '' && !line.includes('warning'));
    const paths = Object.keys(files);
    return errorsOf(paths).length === 0 ? [] : paths.flatMap((path) => errorsOf([path]));
  }

  /** One team's change, made without a look at the others', and not always sent whole. */
  function changeOf(base: RandomTree, seed: string) {
    const tree = base.fork(seed);
    const step = tree.pick([...REFACTORS, 'remove', 'use', 'use', 'use'] as const);
    if (step === 'remove') tree.remove([tree.pick(tree.declarations)]);
    else if (step === 'use') tree.declare('message', `U${seed}`, `u${seed}`);
    else tree.refactor(step, `n${seed}`);
    const [before, after] = [base.files(), tree.files()];
    const sent = Object.entries(after).filter(
      ([path, text]) => text !== before[path] && tree.pick([true, true, true, true, false]),
    );
    return { files: Object.fromEntries(sent), retire: goneFrom(before, after) };
  }

  it('leave a tree that compiles, in whatever order they are merged', async () => {
    const outcomes = new Set<string>();
    for (let round = 0; round < 10; round++) {
      const [tree, base] = [new Tree(core), RandomTree.generate(`order${round}`)];
      // Nothing but the check of importers is left to guard the tree.
      await core.setPolicy(`:${tree.context}:`, { compatibility: 'NONE' });
      await tree.publish(base.files());
      const open: number[] = [];
      for (let team = 0; team < 5; team++) {
        const { files, retire } = changeOf(base, `${round}x${team}`);
        try {
          const { proposal } = await tree.push(files, { retire });
          if (proposal) open.push(proposal.id);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          for (const { rule } of error.details.findings ?? []) outcomes.add(`refused ${rule}`);
        }
      }
      while (open.length > 0) {
        const [id] = open.splice(open.indexOf(base.pick(open)), 1);
        const { state, findings } = await core.merge(id);
        for (const outcome of [state, ...findings.map(({ rule }) => `failed ${rule}`)]) {
          outcomes.add(outcome);
        }
        expect({ id, errors: errorsIn(`after-${id}`, await tree.current()) }).toEqual({
          id,
          errors: [],
        });
      }
    }
    expect([...outcomes]).toEqual(
      expect.arrayContaining(['merged', 'refused IMPORTER_BROKEN', 'failed IMPORTER_BROKEN']),
    );
  });
});

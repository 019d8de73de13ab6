import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { parseAllDocuments, stringify } from 'yaml';
import { goCommand, pythonPackages } from '../../clients/install.js';
import { ROOT } from '../folders.js';
import { newFolder } from '../installation.js';
import { command, findCommand, type Requirement } from '../requirements.js';

/** A Kubernetes object, as parsed from YAML. */
export type Manifest = ReturnType<typeof JSON.parse>;

export const CHART = path.join(ROOT, 'deploy/contracts-registry');
export const EXAMPLE_VALUES = path.join(ROOT, 'deploy/values.example.yaml');

export const HELM: Requirement = {
  description: '`helm` on PATH, or `go` to build it',
  met: command('helm').met || command('go').met,
};

const run = promisify(execFile);

function fileWith(text: string): string {
  const file = `${newFolder()}.yaml`;
  fs.writeFileSync(file, text);
  return file;
}

export async function helmProgram(): Promise<string> {
  return findCommand('helm') ?? (await goCommand('helm.sh/helm/v4/cmd/helm', 'v4.3.2'));
}

/** With a home of its own, Helm finds no cluster to talk to. */
export async function helm(...args: string[]): Promise<string> {
  return (await run(await helmProgram(), args, { env: { HOME: newFolder() } })).stdout;
}

/** Each of `values` is a file's path or its content, and wins over those before it. */
export async function render(values: (string | object)[], release = 'contracts') {
  const files = values.map((each) => (typeof each === 'string' ? each : fileWith(stringify(each))));
  const text = await helm('template', release, CHART, ...files.map((file) => `--values=${file}`));
  return parseAllDocuments(text).flatMap((document): Manifest[] => {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS() ?? [];
  });
}

/** Rejects unless every object fits the schema of that version of Kubernetes. Gives the report. */
export async function validate(manifests: Manifest[], version: string): Promise<string> {
  const file = fileWith(manifests.map((manifest) => JSON.stringify(manifest)).join('\n---\n'));
  const args = ['-m', 'kubernetes_validate', '--strict', '--kubernetes-version', version, file];
  const env = { ...process.env, PYTHONPATH: await pythonPackages('kubernetes-validate') };
  const { stdout } = await run('python3', args, { env }).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(stdout + stderr)),
  );
  return stdout;
}

export function ofKind(manifests: Manifest[], kind: string): Manifest[] {
  return manifests.filter((manifest) => manifest.kind === kind);
}

/** The pod template of a Deployment or a CronJob. */
export function podOf({ spec }: Manifest): Manifest {
  return (spec.jobTemplate?.spec ?? spec).template;
}

export function selects(selector: Record<string, string>, { metadata }: Manifest): boolean {
  return Object.entries(selector).every(([name, value]) => metadata.labels[name] === value);
}

import fs from 'node:fs';
import path from 'node:path';
import { expect } from '@jest/globals';
import { freePort } from '../support/ports.js';
import { waitFor } from '../support/wait.js';
import { read } from './markdown.js';
import { matchesShown, stepsOf, type Step } from './steps.js';
import { Terminal } from './terminal.js';

/** No Docker engine or cluster is at hand, and the other suites cover the rest. */
const NOT_RUN = /^(npm test|docker |kubectl |helm upgrade )|import --from-(topic|dump|glue)/;

/** Follows pages of the manual as a reader would, against a server of its own. */
export class Walkthrough {
  /** For each example value in a page, such as an address, the one that works here. */
  readonly standIns: Record<string, string> = {};
  /** Commands that show the result of work in the background, and may have to be repeated. */
  eventually: RegExp | undefined;

  private constructor(readonly terminal: Terminal) {}

  static async begin(env: Record<string, string> = {}): Promise<Walkthrough> {
    const port = String(await freePort());
    const address = { RESTAPI_PORT: port, CONTRACTS_URL: `http://127.0.0.1:${port}` };
    // The checkout is built already.
    const terminal = new Terminal({ ...address, npm_config_ignore_scripts: 'true', ...env });
    terminal.env.CONTRACTS_DATA_DIR = path.join(terminal.home, 'data');
    // Under root, the embedded PostgreSQL runs as another user.
    fs.chmodSync(terminal.home, 0o755);
    const walkthrough = new Walkthrough(terminal);
    walkthrough.standIns['localhost:8080'] = `127.0.0.1:${port}`;
    return walkthrough;
  }

  /** With `until`, it stops before that heading. */
  async follow(page: string, until?: string): Promise<void> {
    const text = read(page);
    const steps = stepsOf(until ? text.slice(0, text.indexOf(`\n## ${until}\n`)) : text);
    expect(steps).not.toEqual([]);
    for (const step of steps) await this.take(step);
  }

  async take(step: Step): Promise<void> {
    const { terminal } = this;
    if (step.kind === 'settings') {
      return fs.appendFileSync(terminal.path('.env'), `${this.real(step.text)}\n`);
    }
    if (step.kind === 'edit') {
      const text = fs.readFileSync(terminal.path(step.file), 'utf8');
      expect(text).toContain(step.before);
      return fs.writeFileSync(terminal.path(step.file), text.replace(step.before, step.after));
    }
    if (NOT_RUN.test(step.command)) return;
    if (!step.command.startsWith('npm start')) return this.run(step.command, step.output);
    await terminal.stopServers();
    await terminal.serve(step.command);
  }

  private async run(command: string, shown: string | undefined): Promise<void> {
    const attempt = async () => {
      const failOnRefusal = !shown?.includes('error_code');
      const { status, output } = await this.terminal.run(this.real(command), { failOnRefusal });
      const printed = this.asShown(output);
      const isAsShown = shown === undefined || matchesShown(printed, shown);
      if (isAsShown && status === (shown?.includes('error: ') ? 1 : 0)) return true;
      throw new Error(`$ ${command}\nended with ${status}, and printed:\n${printed}`);
    };
    if (this.eventually?.test(command)) await waitFor(() => attempt().catch(() => false), command);
    else await attempt();
  }

  private real(text: string): string {
    return Object.entries(this.standIns).reduce((t, [from, to]) => t.replaceAll(from, to), text);
  }

  private asShown(text: string): string {
    const addresses = Object.entries(this.standIns).filter(([shown]) => shown.includes('://'));
    return addresses.reduce((t, [shown, real]) => t.replaceAll(real, shown), text);
  }
}

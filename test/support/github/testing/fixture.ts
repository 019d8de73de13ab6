import { afterEach } from '@jest/globals';
import { startGitHub, type GitHub, type GitHubOptions } from '../index.js';

export interface Reply {
  status: number;
  headers: Headers;
  text: string;
  body: ReturnType<typeof JSON.parse>;
}

/** A stand-in and a bare client of it, with none of Octokit's conveniences in between. */
export interface Fixture {
  github: GitHub;
  /** Takes a method and a path within the repository: `GET /pulls/1`. */
  send(line: string, body?: object, headers?: Record<string, string>): Promise<Reply>;
  /** Pushes a branch, opens its pull request as the product would, and gives the number. */
  propose(branch: string, files?: Record<string, string | null>): Promise<number>;
}

function fixtureOf(github: GitHub): Fixture {
  const send: Fixture['send'] = async (line, body, headers) => {
    const [method, path = ''] = line.split(' ');
    const response = await fetch(`${github.url}/repos/acme/contracts${path}`, {
      method,
      body: body && JSON.stringify(body),
      headers: { authorization: `token ${github.env.GITHUB_TOKEN}`, ...headers },
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.startsWith('application/json');
    const parsed = isJson ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, body: parsed };
  };
  const propose: Fixture['propose'] = async (head, files = { [`${head}.proto`]: head }) => {
    github.push(head, files);
    return (await send('POST /pulls', { title: head, head, base: 'main' })).body.number;
  };
  return { github, send, propose };
}

/** Gives a function that starts stand-ins, which stop after each test. */
export function useStandIns(): (options?: GitHubOptions) => Promise<Fixture> {
  const running: GitHub[] = [];
  afterEach(() => Promise.all(running.splice(0).map((github) => github.stop())));
  return async (options) => {
    const github = await startGitHub(options);
    running.push(github);
    return fixtureOf(github);
  };
}

/** The status and the most specific message, on one line. */
export function verdict({ status, body }: Reply): string {
  const [error] = body?.errors ?? [];
  return `${status} ${error?.message ?? error?.field ?? error ?? body?.message ?? ''}`.trim();
}

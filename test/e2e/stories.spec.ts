import { describe, expect, it } from '@jest/globals';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/folders.js';
import type { Answer } from '../support/http.js';
import { withFreshServer } from '../support/in-process-server.js';

interface Expectation {
  status: number;
  body?: unknown;
  error_code?: number;
  /** Text in the answer. */
  mentions?: string;
  hasFindings?: boolean;
  /** The name of one of the answer's references. */
  hasReference?: string;
  /** Text that the served schema must not have. */
  schemaLacks?: string;
}

interface Story {
  area: string;
  name: string;
  settings: Record<string, string>;
  steps: { method: string; path: string; body?: unknown; expect: Expectation }[];
}

/** Model-written request sequences, each for a fresh server. */
const STORIES: Story[] = JSON.parse(
  fs.readFileSync(path.join(ROOT, 'test/fixtures/stories.json'), 'utf8'),
);

function expectAnswer(request: string, { status, text, body }: Answer, wanted: Expectation): void {
  expect(`${request}: ${status} ${text}`).toContain(`${request}: ${wanted.status} `);
  if (wanted.body !== undefined) expect(body).toEqual(wanted.body);
  if (wanted.error_code !== undefined) expect(body.error_code).toBe(wanted.error_code);
  if (wanted.mentions !== undefined) expect(text).toContain(wanted.mentions);
  if (wanted.hasFindings !== undefined) expect(body.findings.length > 0).toBe(wanted.hasFindings);
  if (wanted.schemaLacks !== undefined) expect(body.schema).not.toContain(wanted.schemaLacks);
  if (wanted.hasReference !== undefined) {
    expect(body.references).toContainEqual(expect.objectContaining({ name: wanted.hasReference }));
  }
}

describe.each([...new Set(STORIES.map(({ area }) => area))])('a story of %s:', (area) => {
  const stories = STORIES.filter((story) => story.area === area);
  it.each(stories.map((story) => [story.name, story] as const))('%s', (_, { settings, steps }) =>
    withFreshServer(settings, async (api) => {
      for (const { method, path, body, expect: wanted } of steps) {
        expectAnswer(`${method} ${path}`, await api.send(method, path, body), wanted);
      }
    }),
  );
});

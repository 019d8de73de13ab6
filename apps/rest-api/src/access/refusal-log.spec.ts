import { afterEach, describe, expect, it, jest } from '@jest/globals';
import type { FastifyRequest } from 'fastify';
import { createLogger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { RefusalLog } from './refusal-log.js';

afterEach(() => void jest.restoreAllMocks());

describe('the log of refused access', () => {
  it("limits strangers' lines, counts the rest, and still shows callers'", () => {
    jest.spyOn(performance, 'now').mockReturnValue(0);
    const lines: object[] = [];
    const write = (line: string) => void lines.push(JSON.parse(line));
    const log = new RefusalLog(createLogger({ level: 'info' }, { write }));
    const refuse = (caller: object | null) => {
      const request = { caller, method: 'GET', url: '/audit?secret', headers: {}, socket: {} };
      log.note(request as FastifyRequest, new Refusal('forbidden', 'No.'));
    };
    for (let count = 0; count < 1000; count += 1) refuse(null);
    refuse({ id: 'key:1', name: 'ci' });
    expect(lines).toHaveLength(301);
    expect(lines[300]).toMatchObject({ caller: 'ci', path: '/audit', leftOut: 700 });
  });
});

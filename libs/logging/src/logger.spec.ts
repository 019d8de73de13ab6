import { describe, expect, it } from '@jest/globals';
import { createLogger } from './logger.js';

function logged(fields: object, message = 'hello') {
  let line = '';
  createLogger({ level: 'info' }, { write: (text) => (line += text) }).info(fields, message);
  return line;
}

describe('createLogger', () => {
  it('writes a line of JSON', () => {
    expect(JSON.parse(logged({ requestId: 'r1' }))).toMatchObject({
      level: 'info',
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      requestId: 'r1',
      msg: 'hello',
    });
  });

  it.each([
    { token: 'hunter2' },
    { settings: { postgres: { password: 'hunter2' } } },
    { a: { b: { c: [{ privateKey: { pem: 'hunter2' } }] } } },
    { github: { webhookSecret: 'hunter2' } },
    { req: { headers: { authorization: 'token hunter2' } } },
    { url: 'postgres://registry:p@ss-hunter2@db/contracts' },
    { note: 'sent "Bearer hunter2hunter2hunter2"' },
    { err: new Error('refused ghp_hunter2hunter2hunter2') },
    { err: Object.assign(new Error('query failed'), { parameters: ['hunter2'] }) },
  ])('keeps the secret out of %j', (fields) => {
    const line = logged(fields);
    expect(line).not.toContain('hunter2');
    expect(JSON.parse(line).msg).toBe('hello');
  });

  it('keeps the causes of an error, even where they go round', () => {
    const error = new Error('outer', { cause: Object.assign(new Error('inner'), { code: 'E1' }) });
    Object.assign(error.cause, { cause: error });
    expect(JSON.parse(logged({ err: error })).err).toMatchObject({
      message: 'outer',
      cause: { message: 'inner', code: 'E1' },
    });
  });
});

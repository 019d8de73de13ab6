import { describe, expect, it } from '@jest/globals';
import { ProxySettings } from './proxy-settings.js';

const proxyFor = (variables, url: string) =>
  new ProxySettings((name) => variables[name]).proxyFor(new URL(url))?.host;

describe('proxy settings', () => {
  it.each([
    [{ HTTPS_PROXY: 'proxy:3128' }, 'https://a.test', 'proxy:3128'],
    [{ HTTPS_PROXY: 'proxy:3128' }, 'http://a.test', undefined],
    [{ HTTP_PROXY: 'http://proxy:3128' }, 'https://a.test', undefined],
    [{ HTTP_PROXY: 'upper:1', http_proxy: 'lower:1' }, 'http://a.test', 'lower:1'],
    [{ HTTP_PROXY: 'proxy:1' }, 'http://127.0.0.1:8080', undefined],
    [{ HTTP_PROXY: 'proxy:1' }, 'http://[::1]:8080', undefined],
    [{ HTTP_PROXY: 'localhost:1' }, 'http://127.0.0.1:8080', 'localhost:1'],
  ])('%j send %s by %s', (variables, url, proxy) => {
    expect(proxyFor(variables, url)).toBe(proxy);
  });

  it.each([
    ['*', 'a.test', true],
    ['b.test, A.test', 'a.test', true],
    ['a.test', 'git.a.test', true],
    ['.a.test', 'a.test.', true],
    ['*.a.test', 'git.a.test', true],
    ['a.test', 'nota.test', false],
    ['a.test:443', 'a.test', true],
    ['a.test:8443', 'a.test', false],
    ['192.0.2.0/24', '192.0.2.7', true],
    ['192.0.2.0/24,2.7,192.0.3.7/x,192.0.3.0/99', '192.0.3.7', false],
    ['2001:db8::/32', '[2001:db8::1]', true],
    ['[2001:db8::1]:443', '[2001:db8::1]', true],
    [',', 'a.test', false],
  ])('with NO_PROXY=%s, reach %s directly: %s', (NO_PROXY, host, isDirect) => {
    const proxy = proxyFor({ HTTPS_PROXY: 'proxy:1', NO_PROXY }, `https://${host}`);
    expect(proxy).toBe(isDirect ? undefined : 'proxy:1');
  });

  it.each(['ftp://user:hunter2@proxy', 'http://user:hunter2%@proxy', 'http://user:hunter2@'])(
    'refuse %s, and do not repeat it',
    (HTTPS_PROXY) => {
      const read = () => proxyFor({ HTTPS_PROXY }, 'https://a.test');
      expect(read).toThrow(/^HTTPS_PROXY must look like/);
      expect(read).not.toThrow('hunter2');
    },
  );
});

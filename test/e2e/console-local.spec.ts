import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import { ContractsClient, type Grant } from '#libs/client';
import { accessibilityFaults, open, settled, signIn } from '../support/console/browser.js';
import { extended, importing, MONEY, PAGE_VIEW } from '../support/console/sample-files.js';
import {
  BrowserStage,
  button,
  CHROMIUM,
  editorOf,
  link,
  region,
  retype,
  shows,
} from '../support/console/stage.js';
import { http } from '../support/http.js';
import { startPrefixProxy, type PrefixProxy } from '../support/prefix-proxy.js';
import { startProduct, type Product } from '../support/product.js';
import { describeNeeding } from '../support/requirements.js';

const ADMIN = 'an-admin-token-for-the-console';
const PREFIX = '/tools/registry';
let proxy: PrefixProxy;
let server: Product;
let admin: ContractsClient;
let team: ContractsClient;
let teamKey: string;

const keyFor = async (name: string, ...grants: Grant[]) =>
  (await admin.createKey({ name, grants })).key;
const propose = async (subject: string, schema = MONEY, more = {}) =>
  Number((await team.submit({ subject, schema, ...more })).proposal?.id);
const publish = async (subject: string, schema = MONEY) =>
  admin.approve(await propose(subject, schema));

beforeAll(async () => {
  server = await startProduct('serve', { CONTRACTS_ADMIN_TOKEN: ADMIN, RESTAPI_BASE_PATH: PREFIX });
  proxy = await startPrefixProxy(server.url, PREFIX);
  admin = new ContractsClient({ url: server.url, token: ADMIN });
  teamKey = await keyFor('team', { role: 'writer' });
  team = new ContractsClient({ url: server.url, token: teamKey });
});
afterAll(() => {
  proxy.close();
  return server.stop();
});

describe("the console's files", () => {
  it('are one page at every address, for anyone, under a strict policy', async () => {
    const api = http(server.url);
    const page = await api.get('/ui');
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'(?!.*unsafe)/);
    expect(page.headers.get('cache-control')).toBe('no-cache');
    for (const address of ['/ui/', '/ui/contracts/%3A.a%3Ab%2Fc.js/docs']) {
      expect(await api.get(address)).toMatchObject({ status: 200, text: page.text });
    }
    expect((await api.get('/ui', { 'if-none-match': page.headers.get('etag') })).status).toBe(304);
  });

  it('are compressed on request and cached for good, and no other file is served', async () => {
    const api = http(server.url);
    const script = String(/\/ui\/assets\/[^"]+\.js/.exec((await api.get('/ui')).text));
    const zipped = await api.get(script, { 'accept-encoding': 'gzip' });
    const plain = await api.get(script, { 'accept-encoding': 'gzip;q=0' });
    expect([zipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual([
      'gzip',
      null,
    ]);
    expect(zipped.text).toBe(plain.text);
    expect(plain.headers.get('cache-control')).toContain('immutable');
    for (const name of ['gone.js', '..%2F..%2Fcli%2Fsrc%2Fmain.js', 'a%00.js']) {
      expect((await api.get(`/ui/assets/${name}`, { 'accept-encoding': '' })).status).toBe(404);
    }
  });
});

describeNeeding(CHROMIUM, 'the console under local review, behind a path prefix', () => {
  const stage = new BrowserStage(() => proxy.url);
  async function signedIn(key: string, address: string): Promise<Page> {
    const page = await stage.newPage();
    await page.goto(address);
    await signIn(page, key);
    await settled(page);
    return page;
  }

  it('proposes, flags a break at its line, takes the fix, approves and finds the latest', async () => {
    const author = await signedIn(teamKey, './');
    await link(author, 'Write one in the editor').click();
    await author.getByLabel('Subject', { exact: true }).fill('prices');
    await retype(author, MONEY);
    await shows(region(author, 'Verdict'), 'v1, with the semver 1.0.0');
    await button(author, 'Submit for review').click();
    await shows(region(author, 'Verdict'), 'It waits for a reviewer');
    expect(await button(author, 'Approve').count()).toBe(0);

    const reviewer = await signedIn(await keyFor('lead', { role: 'reviewer' }), author.url());
    await button(reviewer, 'Approve').click();
    await shows(region(author, 'Verdict'), 'It published prices v1 as 1.0.0');

    await link(region(author, 'Verdict'), 'prices v1').click();
    await link(author, 'Propose a change').click();
    await shows(region(author, 'Verdict'), 'No change yet');
    await editorOf(author).getByText('int64').dblclick();
    await author.keyboard.type('string');
    await shows(author.locator('.cm-line:has(.cm-lintRange-error)'), 'string minor_units = 2;');
    await shows(author.locator('.cm-note'), /int64 to string.*Fix:/s);
    await shows(region(author, 'Findings'), 'Line 10');
    expect(await button(author, 'Submit for review').isDisabled()).toBe(true);
    expect(await accessibilityFaults(author)).toEqual([]);

    const mended = extended(MONEY, 'string display = 3;');
    await retype(author, mended);
    await shows(region(author, 'Verdict'), 'v2, with the semver 1.0.1');
    await author.locator('.cm-note').waitFor({ state: 'detached' });
    await button(author, 'Submit for review').click();
    await author.waitForURL(/proposals/);

    await reviewer.getByRole('link', { name: /^Review/ }).click();
    await link(reviewer, 'Add contract prices_2').click();
    await shows(reviewer.locator('.after.changed'), 'string display = 3;');
    await button(reviewer, 'Approve').click();
    await shows(region(reviewer, 'Verdict'), 'Merged by lead');
    await reviewer.keyboard.press('/');
    await reviewer.getByRole('searchbox').and(reviewer.locator(':focus')).fill('display');
    await shows(region(reviewer, 'Contracts'), /Money\.display.*v2 1\.0\.1/);
    await reviewer.keyboard.press('ArrowDown');
    await reviewer.keyboard.press('Enter');
    await shows(reviewer.locator('.page-head'), /prices.*Latest/);
    await shows(region(reviewer, 'Source'), 'string display = 3;');
    expect(await team.get('prices')).toMatchObject({ version: 2, schema: mended });
  });

  it('sends a deliberate break to review with its reason, and asks before approving it', async () => {
    await publish('weights');
    const page = await signedIn(teamKey, 'ui/propose?subject=weights');
    await retype(page, MONEY.replace('int64', 'double'));
    await page.getByLabel('Reason for a deliberate break').fill('Nobody reads it yet.');
    await button(page, 'Submit for review').click();
    await shows(region(page, 'Reason for the deliberate break'), 'Nobody reads it yet.');
    await shows(page.locator('.diff-row:has(.finding)'), 'double minor_units = 2;');

    const reviewer = await signedIn(ADMIN, page.url());
    await button(reviewer, 'Approve').click();
    await button(reviewer.getByRole('dialog'), 'Cancel').click();
    await button(reviewer, 'Reject').click();
    await button(reviewer.getByRole('dialog'), 'Reject').click();
    await shows(region(reviewer, 'Verdict'), 'Rejected by');
    expect(await team.versions('weights').all()).toEqual([1]);
  });

  it('takes a dropped file, keeps it over a look elsewhere, and revises its proposal', async () => {
    const page = await signedIn(teamKey, 'ui/propose');
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], 'view.avsc'));
      return transfer;
    }, PAGE_VIEW);
    await editorOf(page).dispatchEvent('drop', { dataTransfer });
    await shows(editorOf(page), 'PageView');
    await link(page, 'Catalogue').click();
    await page.goBack();
    await button(page, 'Submit for review').click();
    await link(page, 'Revise').click();
    await retype(page, PAGE_VIEW.replace('"string"', '"long"'));
    await button(page, 'Submit for review').click();
    await shows(page.getByRole('heading'), 'Add contract view.avsc_2');
    expect(await team.history('view.avsc').all()).toMatchObject([
      { state: 'withdrawn', schemaType: 'AVRO' },
      { state: 'pending', schemaType: 'AVRO' },
    ]);
  });

  it("shows a version's rules and metadata, and the policy's, and keeps them in a revision", async () => {
    const ruleSet = { domainRules: [{ name: 'pii', type: 'ENCRYPT', tags: ['PII'] }] };
    const metadata = { properties: { owner: 'crm' } };
    await admin.setPolicy('people', { compatibilityGroup: 'major' });
    const id = await propose('people', MONEY, { ruleSet, metadata });
    const page = await signedIn(teamKey, 'ui/contracts/people');
    await shows(region(page, 'Rules'), 'pii (domain): type "ENCRYPT", tags ["PII"]');
    await shows(region(page, 'Metadata'), 'owner = "crm"');
    expect(await accessibilityFaults(page)).toEqual([]);
    await link(page, 'Policy').click();
    await shows(page.locator('.policy'), /Groupmajor.*Set here/);

    await open(page, `ui/proposals/${id}`);
    await link(page, 'Revise').click();
    await retype(page, extended(MONEY, 'string name = 3;'));
    await shows(region(page, 'Verdict'), 'v2');
    await button(page, 'Submit for review').click();
    await page.waitForURL(/proposals/);
    expect(await team.get('people', 2, { preview: true })).toMatchObject({ ruleSet, metadata });
  });

  it('proposes a retirement, asks for its reason, and marks the contract once it merges', async () => {
    stage.allowRefusals(409);
    await publish(':.old:lamps');
    const page = await signedIn(teamKey, 'ui/contracts/%3A.old%3Alamps');
    await button(page, 'Retire').click();
    await button(page, 'Propose to retire').click();
    await page.getByRole('dialog').getByRole('alert').waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('Reason for a deliberate break').fill('The product has ended.');
    await button(page, 'Propose to retire').click();
    await shows(region(page, 'Verdict'), 'Merging it retires :.old:lamps');

    await admin.approve(Number(/\d+$/.exec(page.url())));
    await admin.setPolicy(':.old:', { description: 'Products that have ended.' });
    await open(page, 'ui?context=.old');
    await shows(region(page, 'Context'), 'Products that have ended.');
    await shows(region(page, 'Contracts'), 'lampsRetired');
    await link(page, 'lamps').click();
    await shows(page.locator('.notice'), 'This contract is retired');
    expect(await button(page, 'Retire').count()).toBe(0);
  });

  it('shows a reviewer changed rules, imports and path, and folds followers', async () => {
    const money = { subject: ':.shop:acme/money.proto', schema: MONEY };
    const bill = {
      subject: ':.shop:bill',
      schema: importing('acme/money.proto', 'acme.common.v1.Money', 'Bill'),
    };
    await admin.approve(Number((await team.submitAll([money, bill])).id));
    const scaled = { ...money, schema: extended(MONEY, 'int32 scale = 3;') };
    const followed = await team.submitAll([scaled, bill]);
    const page = await signedIn(teamKey, `ui/proposals/${followed.id}`);
    await shows(page.locator('summary'), '1 unchanged file follows its imports');
    expect(await page.locator('article').count()).toBe(1);
    await page.locator('summary').click();
    await shows(
      page.locator('article'),
      /bill v2.*Follower.*money.proto v1 → .* v2In this proposal/,
    );

    await team.withdraw(Number(followed.id));
    await admin.setPolicy(money.subject, { review: 'none' });
    await team.submit(scaled);
    const ruleSet = { domainRules: [{ name: 'rewrite', type: 'CEL_FIELD', expr: '"0"' }] };
    const id = await propose(bill.subject, bill.schema, { ruleSet, path: 'bills.proto' });
    await open(page, `ui/proposals/${id}`);
    await shows(
      page.locator('article'),
      /Rules.*CEL_FIELD.*Import.*Published without review.*int32 scale.*Pathbill → bills.proto/s,
    );
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it('shows markup as text, at the deep addresses of a subject with a context and slashes', async () => {
    const markup = '<img src=x onerror="alert(1)"></p><script>alert(2)</script>';
    const name = `a/../${markup}?b#c%2F`;
    const subject = `:.odd:${name}`;
    const schema = MONEY.replace('An amount', `\u202e${markup}`);
    const id = await propose(subject, schema, { path: 'odd.proto', description: markup });
    const page = await signedIn(teamKey, 'ui?context=.odd');
    async function staysText(within: string, text = markup) {
      await shows(page.locator(within), text);
      // CodeMirror puts empty images of its own beside an unseen character.
      expect(await page.locator('body :is(img:not(.cm-widgetBuffer), script)').count()).toBe(0);
    }
    await link(page, name).click();
    await staysText('.source');
    await staysText('.source', 'U+202E');
    await link(page, 'Docs').click();
    await page.reload();
    await staysText('.definition');
    await staysText('h1', subject);
    await open(page, `ui/proposals/${id}`);
    await staysText('.statement');
    await staysText('.diff');
    await link(page, 'Revise').click();
    await staysText('.cm-line');
  });

  it('refuses a wrong key, offers a limited one only what it may do, and notices its end', async () => {
    stage.allowRefusals(401);
    await Promise.all([publish('ours.a'), publish('theirs.a')]);
    const id = await propose('theirs.b');
    const grants: Grant[] = [{ role: 'reader' }, { role: 'writer', subjects: 'ours.*' }];
    const limited = await admin.createKey({ name: 'limited', grants });
    const page = await stage.newPage();
    await page.goto('ui/contracts/ours.a');
    await page.getByLabel('API key or token').fill('wrong');
    await button(page, 'Sign in').click();
    await shows(page.getByRole('alert'), 'Not signed in');
    expect(await accessibilityFaults(page)).toEqual([]);

    await signIn(page, limited.key);
    await link(page, 'Propose a change').waitFor();
    await open(page, 'ui/contracts/theirs.a');
    expect(await link(page, 'Propose a change').count()).toBe(0);
    await open(page, `ui/proposals/${id}`);
    expect(await region(page, 'Verdict').locator('.button').count()).toBe(0);

    await admin.revokeKey(limited.id);
    await link(page, 'Catalogue').click();
    await signIn(page, await keyFor('guest', { role: 'reader' }));
    expect(await link(page, 'Propose').count()).toBe(0);
    await button(page, 'Sign out').click();
    await page.getByLabel('API key or token').waitFor();
    expect(await page.evaluate('sessionStorage.length')).toBe(0);
  });
});

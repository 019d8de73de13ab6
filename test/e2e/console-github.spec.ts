import { beforeAll, expect, it } from '@jest/globals';
import { ContractsClient } from '#libs/client';
import { accessibilityFaults, open } from '../support/console/browser.js';
import { fillRegistry } from '../support/console/sample.js';
import { BrowserStage, button, CHROMIUM, link, region, shows } from '../support/console/stage.js';
import { describeNeeding } from '../support/requirements.js';
import { BREAKING, ReviewStage } from '../support/review.js';

describeNeeding(CHROMIUM, 'the console with review on GitHub', () => {
  const review = new ReviewStage();
  const stage = new BrowserStage(() => review.server.url);
  const orders = '/ui/contracts/orders-value';
  let client: ContractsClient;
  let deliberate: number;

  beforeAll(async () => {
    client = new ContractsClient({ url: review.server.url });
    ({ deliberate } = await fillRegistry(client, async (id) => {
      const number = await review.pullNumber(id);
      review.github.approve(number);
      review.github.merge(number);
      await review.reaches(id, 'merged');
    }));
  });

  it.each([
    ['light and wide', { colorScheme: 'light' }],
    ['dark and narrow', { colorScheme: 'dark', viewport: { width: 375, height: 700 } }],
  ] as const)('has views that say their part, fit and pass axe: %s', async (_, options) => {
    const views = {
      '/ui?context=.analytics': /page-views-value.*Avro/,
      [`${orders}?version=1`]: /v1 is deprecated.*message Order/,
      [`${orders}/docs`]: /id = 1string Unique across all shops.*STATUS_PLACED.*stream Order/s,
      [`${orders}/versions`]: /v3.*Approved by reviewer.*Pull request 3.*v2.*Deleted/,
      [`${orders}/diff?version=4&from=1`]: /Model change.*int32 quantity.*double quantity.*Fix/,
      [`${orders}/imports`]: /acme\/money.proto.*Imported by 2invoices-value.*shipments-value/,
      [`${orders}/policy`]: /BACKWARD.*Inherited/,
      [`${orders}/use`]: /orders-value\/versions\/3\/schema/,
      '/ui/contracts/consents-value/docs': /marketing.*May be sent offers/,
      '/ui/proposals': /orders-value_4.*Deliberate break/,
      [`/ui/proposals/${deliberate}`]:
        /Passes, with a deliberate break.*Groceries.*Line 29.*invoices-value/,
      '/ui/drift': /No drift/,
      '/ui/no/such/view': /no such page/,
    };
    const page = await stage.newPage(options);
    for (const [address, text] of Object.entries(views)) {
      await open(page, address);
      await shows(page.locator('main'), text);
      const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
      const faults = await accessibilityFaults(page);
      expect({ address, overflows, faults }).toEqual({ address, overflows: false, faults: [] });
    }
  });

  it('says what to do while a proposal is stuck, when it fails, and about its drift', async () => {
    const refusal = review.github.refuseBranch('add-unlucky-1');
    const { id, file } = await review.submit('unlucky');
    const page = await stage.newPage();
    await open(page, `/ui/proposals/${id}`);
    await shows(page.locator('.notice'), /stuck.*GitHub refused.*contracts doctor/s);

    refusal.lift();
    const number = await review.pullNumber(id);
    const pull = link(region(page, 'Verdict'), `Pull request ${number}`);
    expect(await pull.getAttribute('href')).toBe(review.github.pull(number).url);
    expect(await button(page, 'Approve').count()).toBe(0);

    review.github.edit(number, { [file]: BREAKING.replace('int32', 'nonsense') });
    review.github.merge(number);
    await shows(region(page, 'Verdict'), 'Merged, but not published');
    await shows(region(page, 'Findings'), 'nonsense');
    await link(page, 'repair the drift').click();
    await shows(region(page, 'Files that differ'), file);
    expect(await accessibilityFaults(page)).toEqual([]);
    await button(page, 'Repair').click();
    await page.getByRole('link', { name: /^Pull request/ }).waitFor();
    expect(review.github.findPull('repair-drift')).toMatchObject({ state: 'open' });
  });

  it('shows the example of a break', async () => {
    const sized = (maximum: number) => JSON.stringify({ type: 'integer', maximum });
    await review.publish('sizes', sized(9), { schemaType: 'JSON' });
    const reasoned = { schemaType: 'JSON', breakingReason: 'Nobody sends 9.' };
    const { id } = await review.submit('sizes', sized(8), reasoned);
    const page = await stage.newPage();
    await open(page, `/ui/proposals/${id}`);
    await shows(page.locator('main'), 'Example: 9');
  });

  it('shows a wait, drops a late answer, and recovers from an error', async () => {
    stage.allowRefusals(404, 500);
    const page = await stage.newPage();
    await page.route(/\/contracts\?q=orders/, () => {});
    const slow = page.waitForRequest(/\/contracts\?q=orders/);
    await page.goto('/ui?q=orders');
    await page.getByRole('status', { name: 'Loading' }).waitFor();
    const request = await slow;
    const dropped = page.waitForEvent('requestfailed', (failed) => failed === request);
    await page.getByRole('searchbox').fill('refunds');
    await shows(region(page, 'Contracts'), 'refunds-value');
    await dropped;

    await page.route(/\/history/, (route) => route.fulfill({ status: 500 }), { times: 1 });
    await link(page, 'refunds-value').click();
    await button(page.getByRole('alert'), 'Try again').click();
    await shows(region(page, 'Source'), 'message Refund');
    await open(page, '/ui/contracts/absent');
    await shows(page.getByRole('alert'), 'Not found');
  });

  it('draws only the part of a long file or list that is asked for', async () => {
    const messages = Array.from({ length: 3000 }, (_, n) => `message M${n} {}`);
    const long = { subject: 'many-0', schema: ['syntax = "proto3";', ...messages].join('\n') };
    const small = Array.from({ length: 59 }, (_, n) => ({
      subject: `many-${n + 1}`,
      schemaType: 'JSON' as const,
      schema: '{}',
    }));
    await client.submitAll([long, ...small]);
    const page = await stage.newPage();
    await open(page, '/ui/contracts/many-0#L2900');
    await page.waitForFunction(() => {
      const top = document.querySelector('.target')?.getBoundingClientRect().top ?? -1;
      return top > 0 && top < innerHeight;
    });
    await shows(page.locator('.target'), 'message M2898');
    expect(await page.locator('.line').count()).toBeLessThan(1000);

    await open(page, '/ui?q=many-');
    const rows = region(page, 'Contracts').locator('.row-link');
    expect(await rows.count()).toBe(50);
    await button(page, 'Show more').click();

    await rows.nth(59).waitFor();
    expect(new Set(await rows.allInnerTexts()).size).toBe(60);
  });

  it("follows the system's theme until it is switched, and remembers that", async () => {
    const page = await stage.newPage({ colorScheme: 'dark' });
    const background = () =>
      page.evaluate('getComputedStyle(document.documentElement).backgroundColor');
    await open(page, '/ui');
    expect(await background()).toBe('rgb(14, 15, 18)');
    await button(page, 'Switch between light and dark').click();
    await open(page, '/ui');
    expect(await background()).toBe('rgb(250, 250, 251)');
  });
});

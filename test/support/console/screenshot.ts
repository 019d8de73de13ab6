// Makes docs/console.png: node dist/test/support/console/screenshot.js "$(command -v chromium)"
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { ContractsClient } from '#libs/client';
import { ROOT } from '../folders.js';
import { startProduct } from '../product.js';
import { launchBrowser, open, settled, signIn, visit } from './browser.js';
import { fillRegistry } from './sample.js';

const token = randomUUID();
const browser = await launchBrowser(process.argv[2] ?? '/usr/bin/chromium');
const { url, stop } = await startProduct('serve', { CONTRACTS_ADMIN_TOKEN: token });
try {
  const admin = new ContractsClient({ url, token });
  const writer = await admin.createKey({ name: 'checkout-ci', grants: [{ role: 'writer' }] });
  const reviewer = await admin.createKey({ name: 'platform', grants: [{ role: 'reviewer' }] });
  const client = new ContractsClient({ url, token: writer.key });
  const { deliberate } = await fillRegistry(client, (id) => admin.approve(id));

  const { page } = await visit(browser, url, { viewport: { width: 1200, height: 800 } });
  await open(page, `/ui/proposals/${deliberate}`);
  await signIn(page, reviewer.key);
  await settled(page);
  await page.screenshot({ path: path.join(ROOT, 'docs/console.png'), fullPage: true });
} finally {
  await Promise.all([browser.close(), stop()]);
}

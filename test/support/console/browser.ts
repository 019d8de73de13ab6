import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';

export interface Visit {
  page: Page;
  /** Console errors, exceptions, breaches of the content policy, and requests to other hosts. */
  faults: string[];
}

export function launchBrowser(executablePath: string): Promise<Browser> {
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** A fresh profile, in which addresses are relative to `baseURL`. */
export async function visit(
  browser: Browser,
  baseURL: string,
  options: BrowserContextOptions = {},
): Promise<Visit> {
  const page = await browser.newPage({
    baseURL: `${baseURL}/`,
    viewport: { width: 1280, height: 800 },
    ...options,
  });
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  // Chromium reports each breach of the policy as a console error.
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on('request', (request) => {
    if (!request.url().startsWith(`${baseURL}/`)) faults.push(`Asked for ${request.url()}`);
  });
  return { page, faults };
}

export async function signIn(page: Page, key: string): Promise<void> {
  await page.getByLabel('API key or token').fill(key);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Sign out' }).waitFor();
}

/** Waits until the view has a heading, and nothing in it is still loading. */
export async function settled(page: Page): Promise<void> {
  await page.locator('main:has(h1):not(:has([aria-busy=true]))').waitFor();
}

export async function open(page: Page, address: string): Promise<void> {
  await page.goto(address);
  await settled(page);
}

/** What axe finds of any impact, as lines of text. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ preload: false, resultTypes: ['violations'] })",
  );
  return violations.flatMap(({ id, impact, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id} (${impact}): ${html} ${failureSummary}`),
  );
}

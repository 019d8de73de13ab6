import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { command, findCommand } from '../requirements.js';
import { launchBrowser, visit, type Visit } from './browser.js';

export const CHROMIUM = command('chromium');

/** One browser for the tests of a file. A test fails on any fault in a page that it opened. */
export class BrowserStage {
  declare private browser: Browser;
  private visits: Visit[] = [];
  private refusals: number[] = [];

  constructor(private readonly url: () => string) {
    beforeAll(async () => {
      this.browser = await launchBrowser(findCommand('chromium') ?? 'chromium');
    });
    afterEach(async () => {
      const [visits, refusals] = [this.visits.splice(0), this.refusals.splice(0)];
      const faults = visits.flatMap((each) => each.faults);
      await Promise.all(visits.map(({ page }) => page.close()));
      const isExpected = (fault: string) => refusals.some((n) => fault.includes(`status of ${n}`));
      expect(faults.filter((fault) => !isExpected(fault))).toEqual([]);
    });
    afterAll(() => this.browser.close());
  }

  async newPage(options?: BrowserContextOptions): Promise<Page> {
    const opened = await visit(this.browser, this.url(), options);
    this.visits.push(opened);
    return opened.page;
  }

  /** Chromium logs every refused request as an error, so a test names those that it provokes. */
  allowRefusals(...statuses: number[]): void {
    this.refusals.push(...statuses);
  }
}

export const button = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true });

export const link = (within: Page | Locator, name: string) =>
  within.getByRole('link', { name, exact: true });

export const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

export const editorOf = (page: Page) => page.getByRole('textbox', { name: 'Schema' });

export async function retype(page: Page, text: string): Promise<void> {
  await editorOf(page).press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

/** Waits until the element holds the text, and fails with what it holds if it never does. */
export async function shows(element: Locator, text: string | RegExp): Promise<void> {
  try {
    await element.filter({ hasText: text }).first().waitFor();
  } catch (cause) {
    const found = JSON.stringify(await element.allInnerTexts());
    throw new Error(`Expected ${text} in ${element}, which holds ${found}.`, { cause });
  }
}

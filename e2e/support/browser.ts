import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, extname, join } from 'node:path';
import axe from 'axe-core';
import { type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);
export const PHONE = { viewport: { width: 375, height: 700 }, colorScheme: 'dark' } as const;

function launchBrowser() {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? found.find((path) => existsSync(path));
  if (!executablePath) throw new Error('there is no Chromium: run "npm test", or name its program in CHROMIUM');
  return chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'] });
}

/** A tab for the current test, which fails on a console error, or on a request outside `home`. */
export async function openPage(url: string, options: BrowserContextOptions = {}, home = new URL('.', url).href) {
  const browser = await launchBrowser();
  const page = await browser.newPage(options);
  const problems: string[] = [];
  page.setDefaultTimeout(30_000);
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(String(error)));
  page.on('request', (request) => request.url().startsWith(home) || problems.push(request.url()));
  onTestFinished(async () => {
    await browser.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Goes to a view, and gives what axe or a sideways scrollbar has against it. */
export async function faultsOf(page: Page, route: string): Promise<string[]> {
  await page.goto(`${page.url().split('#')[0]}#/${route}`);
  await page.reload();
  await page.waitForSelector('main:has(h1):not(:has(.loading))');
  await page.evaluate(axe.source);
  const { violations }: axe.AxeResults = await page.evaluate(
    'axe.run({ resultTypes: ["violations"], preload: false })',
  );
  const isWide = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
  return [
    ...violations.map(({ id, nodes }) => `${route}: ${id} at ${nodes[0].target}`),
    ...(isWide ? [`${route}: wider than the screen`] : []),
    ...((await page.title()).startsWith('Not found') ? [`${route}: not found`] : []),
  ];
}

/** A static host on loopback for the current test, with the folder under a path of its own. */
export async function serve(folder: string): Promise<string> {
  const types = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
  const server = createServer((request, response) => {
    const path = new URL(request.url ?? '', 'http://host').pathname.replace(/^\/sub/, '');
    readFile(join(folder, path)).then(
      (content) => response.writeHead(200, { 'content-type': types[extname(path)] ?? 'text/plain' }).end(content),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/sub/`;
}

import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseLcov } from '../src/coverage/lcov/reader.js';
import { type Coverage, readCoverage } from '../src/index.js';
import { tempFolder, writeFiles } from '../src/testing/folders.js';
import { CONTROLS, readTap, renderMarkdown, xmlElements } from '../src/testing/readers.js';
import { faultsOf, openPage, PHONE, serve } from './support/browser.js';
import { CASES, cellFile, phpmatrix, phpt, run } from './support/cli.js';
import { realTarball } from './support/php-source.js';
import { withTools } from './support/tools.js';

const CELLS = ['8.2-amd64', '8.2-i386'];
const AWKWARD = String.raw`<b>bold?</b> ]]> \x00\x1b[31m\xff\xfe`;

// One run serves all of these tests.
const cwd = realpathSync(mkdtempSync(join(tmpdir(), 'phpmatrix-')));
let result: Awaited<ReturnType<typeof run>>;
const stored = (name: string) => readFileSync(join(result.folder, name), 'utf8');
const pageUrl = () => pathToFileURL(join(result.folder, 'report/index.html')).href;

beforeAll(async () => {
  writeFiles(cwd, {
    'phpmatrix.yml': 'matrix: { php: debian:8.2, arch: [amd64, i386] }',
    't/expected.phpt': phpt('echo 1;', '2', '--XFAIL--\nnot yet\n'),
  });
  for (const name of ['platform/year2038', 'platform/needed_guard', 'faults/awkward_output', 'faults/broken_guard'])
    cpSync(join(CASES, `${name}.phpt`), join(cwd, 't', `${name.split('/')[1]}.phpt`));
  const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: cwd, GITHUB_STEP_SUMMARY: join(cwd, 'job.md') };
  result = await run(cwd, ['t', 'ext/date/tests/002.phpt'], { env });
  expect(result.code, result.log).toBe(1);
});

afterAll(() => rmSync(cwd, { recursive: true }));

describe('the page', () => {
  test("from disk, clicks lead from the grid to a failure's diff, and to a line that only i386 ran", async () => {
    const page = await openPage(pageUrl());
    await page.click('a.tile[data-cell="8.2-i386"]');
    await page.getByRole('link', { name: 'year2038.phpt' }).first().click();
    expect(await page.innerText('.diff ins')).toContain('float(2147483648)');
    expect(await page.innerText('.cause')).toContain('integers have 4 bytes');
    expect(await page.innerText('.command code')).toBe('phpmatrix repro t/year2038.phpt');

    await page.getByRole('link', { name: 'Platform-only', exact: true }).click();
    await page.locator('article[data-cells="i386"] a').first().click();
    const line = Number(await page.getAttribute('.row.selected', 'data-line'));
    const path = await page.innerText('.dock .path');
    expect(await page.innerText('.dock')).toMatch(/ran [\d,]+ times? in i386\./);
    const hits = async (cell: string) => (await readCoverage(result, cell))?.get(path)?.lines.get(line) ?? 0;
    expect([await hits('8.2-amd64'), (await hits('8.2-i386')) > 0]).toEqual([0, true]);
    await page.reload();
    expect(await page.getAttribute('.row.selected', 'data-line')).toBe(String(line));
  });

  test('from a static host, the keyboard finds a test, whose markup and bytes stay text', async () => {
    const page = await openPage(`${await serve(join(result.folder, 'report'))}index.html#/tests?differs=1`);
    const names = () => page.locator('tbody .path').allInnerTexts();
    await expect.poll(names).toEqual(['t/year2038.phpt', 't/needed_guard.phpt']);
    await page.getByLabel('Differs between cells').press('Space');
    await page.keyboard.type('/markup');
    await expect.poll(names).toEqual(['t/awkward_output.phpt']);
    await page.locator('tbody a').press('Enter');
    expect(await page.innerText('.diff ins')).toContain(AWKWARD);
    expect(await page.innerText('.lead')).toContain('Markup </td> & "quotes" ]]>');
    expect(await page.locator('.diff b').count()).toBe(0);
  });

  test.each([
    ['a desktop', {}],
    ['a dark phone', PHONE],
  ])('every view fits %s, and passes axe', async (_, screen) => {
    const page = await openPage(pageUrl(), screen);
    const routes = ['', 'tests', 'test/t/year2038.phpt', 'cell/8.2-i386', 'log/8.2-i386/tests', 'coverage/8.2'];
    const faults: string[] = [];
    for (const route of [...routes, 'coverage/8.2/Zend/zend_cpuinfo.h', 'platform-only/8.2', 'untested/8.2?q=intdiv'])
      faults.push(...(await faultsOf(page, route)));
    expect(faults).toEqual([]);
  });
});

test('awkward output stays text in the terminal, annotations, XML, TAP and Markdown', async () => {
  const tap = (await phpmatrix(cwd, ['report', '--format', 'tap'])).out;
  const summary = readFileSync(join(cwd, 'job.md'), 'utf8');
  expect(result.log + tap + summary + stored('junit.xml')).not.toMatch(CONTROLS);
  expect(result.out).toContain(`| 001+ ${AWKWARD}\n`);
  const annotation = result.out.split('\n').find((line) => /^::error .*file=t\/awkward_output\.phpt/.test(line));
  expect(annotation).toContain(AWKWARD);
  expect(xmlElements(stored('junit.xml')).filter(({ text }) => text.includes(AWKWARD))).toHaveLength(2);
  expect(readTap(tap).points.filter(({ diag }) => diag?.diff?.includes(AWKWARD))).toHaveLength(2);
  expect(summary.trim()).toBe(stored('summary.md').trim());
  expect(renderMarkdown(summary)).toContain('&lt;b&gt;bold?&lt;/b&gt; ]]&gt;');
});

test("junit.xml is valid against Jenkins's schema", async () => {
  // This source package has a copy of the xUnit plugin's schema, under the plugin's commit.
  const { path } = await realTarball('python-xmlrunner');
  const schema = execFileSync('tar', ['-xOf', path, '--wildcards', '*/ae25da50*/junit-10.xsd']);
  const files = { 'junit.xsd': schema, 'junit.xml': stored('junit.xml') };
  expect(await withTools(files, 'xmllint --noout --schema junit.xsd junit.xml 2>&1')).toBe('junit.xml validates\n');
});

test("the merge of the cells' tracefiles equals lcov -a on every line and function", async () => {
  const files = Object.fromEntries(CELLS.map((cell) => [cell, cellFile(result, cell, 'coverage.info')]));
  const [merged, added] = await Promise.all([
    phpmatrix(tempFolder(files), ['merge', ...CELLS]),
    withTools(files, `lcov --quiet -a ${CELLS.join(' -a ')} -o all.info >&2; cat all.info`),
  ]);
  const [ours, theirs] = [parseLcov(merged.out, 'ours'), parseLcov(added, 'theirs')];
  const counts = (coverage: Coverage, path: string) => {
    const { lines, functions = [] } = coverage.get(path) ?? {};
    return [lines, new Map([...functions].map(([name, { count }]) => [name, count]))];
  };
  const paths = [...new Set([...ours.keys(), ...theirs.keys()])];
  expect(paths.length).toBeGreaterThan(300);
  expect(paths.filter((path) => !isDeepStrictEqual(counts(ours, path), counts(theirs, path)))).toEqual([]);
  expect(merged.out === stored('coverage/8.2.info')).toBe(true);
  expect(merged.err).toMatch(/branches/);
});

test('a function that untested lists leaves the list once its scaffolded tests have run', async () => {
  const listed = async () => JSON.parse((await phpmatrix(cwd, ['untested', '--json'])).out).functions;
  const before = await listed();
  expect(before).toContainEqual(expect.objectContaining({ signature: 'intdiv(int $num1, int $num2): int' }));
  expect(before).toContainEqual(expect.objectContaining({ name: 'implode', aliases: ['join'] }));

  writeFiles(cwd, { 'new/intdiv_error.phpt': phpt('echo "mine";', 'mine') });
  const scaffolded = await phpmatrix(cwd, ['scaffold', 'intdiv', '--out', 'new']);
  expect(scaffolded.code, scaffolded.err + scaffolded.out).toBe(0);
  const text = (name: string) => readFileSync(join(cwd, 'new', `intdiv_${name}.phpt`), 'utf8');
  expect(readdirSync(join(cwd, 'new'))).toHaveLength(4);
  expect(text('error')).toContain('mine');
  expect(text('variation')).toContain('int(4611686018427387903)');
  expect(text('variation_32bit')).toContain('-- $num1 = PHP_INT_MAX --\nint(1073741823)');

  const after = await run(cwd, ['--arch', 'amd64', 'new']);
  expect(after.cells, after.log).toMatchObject([{ counts: { passed: 3, skipped: 1 } }]);
  const names = (await listed()).map(({ name }) => name);
  expect([names.includes('intdiv'), names.includes('fdiv')]).toEqual([false, true]);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packageFile } from '../core/files/package-files.js';
import { worktreeTree } from '../source/disk/worktree.js';
import { fetchContext } from '../testing/fetch-context.js';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { fc } from '../testing/seeded.js';
import { readFailures } from './failures.js';
import { locateInExtensions, locateTest } from './locate.js';

const fixture = (name: string) => readFileSync(packageFile(`e2e/fixtures/cases/logs/${name}`), 'utf8');
const read = (text: string, cases = false) => readFailures(text, 'report', cases);
const [ONE, TWO] = ['ext/json/tests/001.phpt', 'ext/json/tests/002.phpt'];

test.each(['bare-lines.txt', 'issue-form.md', 'diff-cut-short.log'])('%s gives both tests', (name) => {
  expect(read(fixture(name))).toMatchObject({ paths: [ONE, TWO], shortfall: undefined });
});

test('a log that counts more than it names says so', () => {
  expect(read(fixture('counts-two-names-one.log'))).toMatchObject({
    paths: [ONE],
    shortfall: { counted: 2, named: 1 },
  });
  expect(() => read('Tests failed    :    2 ( 22.2%)')).toThrow('counts 2 failures, and names none');
});

test.each([
  `\`FAIL one [${ONE}]\`\n\`FAIL two [${TWO}]\``,
  `- **FAIL one [${ONE}]**\n- [x] two [${TWO}]`,
  `> > FAIL one [${ONE}]\n> "FAIL two [${TWO}]"`,
  `<details><summary>Log</summary><code>FAIL a &lt; b [${ONE}]</code><br>FAIL two [${TWO}]</details>`,
  `<!--\nPaste the log\n-->\n1. one \\[${ONE}\\]\n2. two [${TWO}](https://example.org)`,
  `These fail for me:\n\n* \`${ONE}\`\n* \`${TWO}\`\n\nThanks!`,
  `[10:00:01] \x1b[1;31mFAIL\x1b[0m one [${ONE}]\n[10:00:02] FAIL: two [ext/json/te\nsts/002.phpt]`,
  `========DIFF========\n001+ x\n[…]\nFAIL one [${ONE}]\n\nand also\n\ntwo [${TWO}]`,
  `FAILED TEST SUMMARY\n-----\none [${ONE}]\n...\nPASS three [a.phpt]\nFAIL two [${TWO}]`,
  `SLOW TEST SUMMARY\n-----\n(2.0 s) slow [a.phpt]\nFAIL one [${ONE}]\nFAIL two [${TWO}]`,
  `known [a.phpt]  XFAIL REASON: later\none [${ONE}]\nI would not SKIP\n\ntwo [${TWO}]`,
  `FAIL one [${ONE}]\nAlso failing:\n- ${TWO}.`,
  `- [${ONE}](https://example.org/blob/master/${ONE})\n- \`${TWO}\``,
  `========DIFF========\n001+ x\n[...]\nFAIL one [${ONE}]\n002+ y\n========DONE========\nFAIL two [${TWO}]`,
  `one [${ONE}]\nSKIP other [t/a.phpt] reason: no\ntwo [${TWO}]`,
  `one [${ONE}]\nCheck WARN level [${TWO}]`,
  `two [${TWO}] one [${ONE}]`,
])('%j gives both too', (text) => {
  expect(read(text).paths).toEqual([ONE, TWO]);
});

test('a summary that is cut short may have more', () => {
  const summary = `FAILED TEST SUMMARY\n-----\none [${ONE}]\n`;
  expect(read(`${summary}... (40 more)`).isCutOff).toBe(true);
  expect(read(`${summary}${'='.repeat(69)}`).isCutOff).toBe(false);
  expect(read(`Tests failed : 1\n${summary}`).isCutOff).toBe(false);
});

test("a failure that may be a test's own output makes a few lines partial", () => {
  expect(read(`FAIL one [${ONE}]\n========DIFF========\nFAIL two [${TWO}]`).isCutOff).toBe(true);
});

test('a JUnit file is held to its own count', () => {
  const xml = `<testsuites failures="2" errors="1"><testcase name="${ONE}"><failure/></testcase></testsuites>`;
  expect(read(xml).shortfall).toEqual({ counted: 3, named: 1 });
});

test('a borked test does not stand in for a failed one that is not named', () => {
  expect(read(`BORK one [${ONE}]\nFAIL two [${TWO}]\nTests failed : 2`).shortfall).toEqual({ counted: 2, named: 1 });
});

test("each of a job's steps is held to its own count", () => {
  const step = (...paths: string[]) =>
    `${paths.map((path) => `FAIL x [${path}]\n`).join('')}Number of tests : 9\nTests failed : 2\n`;
  expect(read(step(ONE, TWO) + step(ONE, 'c.phpt')).shortfall).toBeUndefined();
  expect(read(step(ONE, TWO) + step(ONE)).shortfall).toEqual({ counted: 2, named: 1 });
});

test('a JUnit entry without a name costs only itself', () => {
  const xml = `<!-- made by CI -->\n<testsuite><testcase><failure/></testcase><testcase name="${ONE} (x)"><error/></testcase></testsuite>`;
  for (const cases of [false, true])
    expect(read(xml, cases)).toMatchObject({ paths: [ONE], shortfall: { counted: 2, named: 1 } });
});

describe("PHPUnit's text", () => {
  test('gives its failed cases, in a project', () => {
    expect(read(fixture('phpunit-text.txt'), true).paths).toEqual(['Shop/Tests/TotalTest::testLargeOrder']);
    expect(() => read(fixture('phpunit-text.txt'))).toThrow('names no .phpt file');
  });

  test('is read beside a log of run-tests.php, and may be cut off after its errors', () => {
    const text = `FAIL one [${ONE}]\nThere was 1 error:\n1) ATest::testOne`;
    expect(read(text, true)).toMatchObject({ paths: [ONE, 'ATest::testOne'], isCutOff: true });
    expect(read(`${text}\nTests: 2, Assertions: 1, Errors: 1.`, true).isCutOff).toBe(false);
  });

  test('gives errors and data sets, and no risky or skipped test', () => {
    const text = [
      ...['There was 1 error:', '1) A\\BTest::testOne with data set #3 (1, 2)', '--'],
      ...[
        'There were 3 failures:',
        '1) A\\BTest::testTwo with data set "a (b)" (1)',
        '2) A\\BTest::testTwo@c with data (1)',
      ],
      ...['There was 1 risky test:', '1) A\\BTest::testRisky', 'There was 1 skipped test:', '1) A\\BTest::testSkipped'],
      'Tests: 9, Assertions: 9, Errors: 1, Failures: 3, Skipped: 1, Risky: 1.',
    ];
    expect(read(text.join('\n'), true)).toMatchObject({
      paths: [
        'A/BTest::testOne with data set #3',
        'A/BTest::testTwo with data set "a (b)"',
        'A/BTest::testTwo with data set "c"',
      ],
      shortfall: { counted: 4, named: 3 },
    });
  });
});

test("a path from an extension's own folder is found from there, or by its title", async () => {
  const titled = (title: string) => `--TEST--\n${title}\n--FILE--\n`;
  const files = { [ONE]: titled('Decoding'), 'ext/json/tests/only.phpt': titled('Only') };
  const root = tempFolder({ ...miniaturePhp(), ...files });
  expect(locateTest('tests/001.phpt', new Set(), [join(root, 'ext/json/tests'), root])).toBe(join(root, ONE));
  const tree = await worktreeTree(root, fetchContext());
  const locate = (path: string, title?: string) => locateInExtensions(path, title ? `${title} [${path}]` : '', tree);
  expect(await locate('tests/001.phpt', 'Decoding')).toBe(`php:${ONE}`);
  expect(await locate('/tmp/json/tests/only.phpt')).toBe('php:ext/json/tests/only.phpt');
  expect(await locate('tests/001.phpt')).toBeUndefined();
  expect(await locate('tests/only.phpt', "Another project's")).toBeUndefined();
});

test('a real log that is wrapped, indented, quoted and cut gives every failure, or says that it is partial', () => {
  const lines = fixture('runner-8.4.log').split('\n');
  const failures = ['t/borks.phpt', 't/crashes.phpt', 't/deep/in/a/folder/wrong_output_2.phpt', 't/wrong_output.phpt'];
  expect(read(lines.join('\n'))).toMatchObject({ shortfall: undefined, isCutOff: false });
  expect(read(lines.join('\n')).paths.toSorted()).toEqual(failures);

  const wrap = (line: string, width: number, atWords: boolean) =>
    line.match(new RegExp(atWords ? `.{1,${width}}(?: |$)|\\S+` : `.{1,${width}}`, 'g')) ?? [''];
  const [start, count] = [/TIME START|Running selected/, /Tests failed/].map((mark) =>
    lines.findIndex((line) => mark.test(line)),
  );
  const cuts = fc
    .tuple(fc.nat(lines.length), fc.nat(lines.length))
    // With its start and its count both gone, nothing tells a log from a few lines that were pasted on purpose.
    .filter(([from, length]) => from > start || from + length < count - 5);
  const margins = fc.constantFrom('', '    ', '> ', '> > ', '\t', '2026-03-01T10:00:00.1234567Z ');
  const frames = fc.constantFrom(
    ['', ''],
    ['```\n', '\n```'],
    ['It fails:\n\n<details><pre>', '</pre></details>\nThanks'],
  );
  fc.assert(
    fc.property(
      cuts,
      fc.integer({ min: 40, max: 200 }),
      fc.boolean(),
      margins,
      frames,
      (cut, width, atWords, margin, frame) => {
        const kept = lines.toSpliced(...cut).flatMap((line) => wrap(line, width, atWords));
        let found: ReturnType<typeof read>;
        try {
          found = read(frame.join(kept.map((line) => margin + line).join('\n')));
        } catch (error) {
          return void expect(error).toMatchObject({ exitCode: 2 });
        }
        // The summary of borked tests has absolute paths.
        const paths = found.paths.map((path) => path.replace(/^\/src\//, ''));
        if (!found.shortfall && !found.isCutOff) expect(paths).toEqual(expect.arrayContaining(failures));
      },
    ),
    { numRuns: 500 },
  );
});

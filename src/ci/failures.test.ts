import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { fc } from '../testing/seeded.js';
import { failuresIn } from './failures.js';
import { locateTest } from './locate.js';

const read = (text: string | Buffer) => failuresIn(Buffer.from(text), 'ci.log');
const RULE = '='.repeat(69);
const LOG = `Running selected tests.
TEST 1/9 [a/1.phpt]\r\x1b[1;32mPASS\x1b[0m Does not FAIL [a/1.phpt] 
TEST 2/9 [a/2.phpt]\r
========DIFF========
FAIL printed by the test [a/inner.phpt]
========DONE========
\x1b[1;31mFAIL\x1b[0m Like [other.phpt] and $a[0] [a/b [c]/2 é.phpt] 
XFAIL Known [a/3.phpt]   XFAIL REASON: later
WARN&FAIL A title
of two lines [a/4.phpt]  (warn: careful)
TEST 5/9 [a/5.phpt]BORK Fatal error [a/5.phpt] reason: invalid output from SKIPIF
SKIP Skipped [a/6.phpt] reason: FAIL elsewhere
LEAK Leaks [a/7.phpt] 
XLEAK Leaks on purpose [a/8.phpt] 
WARN Passed on retry [a/9.phpt] 
`;
const FAILED = ['a/b [c]/2 é.phpt', 'a/4.phpt', 'a/5.phpt', 'a/7.phpt'];
const summary = (kind: string, ...lines: string[]) =>
  `${RULE}\n${kind} TEST SUMMARY\n${'-'.repeat(69)}\n${lines.join('\n')}\n${RULE}\n`;
const prefixed = (prefix: string) => (text: string) => text.replace(/(?<=^|\n)/g, prefix);

describe.each([
  ['as it is', (text: string) => text],
  ['from GitHub Actions', (text: string) => `\ufeff${prefixed('2026-03-01T10:00:00.1234567Z ')(text)}`],
  ['from the gh command', prefixed('LINUX_X32\tTest\t2026-03-01T10:00:00.1234567Z ')],
  ['with escapes made visible', (text: string) => text.replaceAll('\x1b', '^[')],
  ['with CRLF and trailing spaces', (text: string) => text.replaceAll('\n', ' \r\n')],
  ['as UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['gzipped', (text: string) => gzipSync(text)],
])('%s', (_, saved) => {
  test('a log gives its failures, even without its summary', () => {
    expect(read(saved(LOG))).toEqual(FAILED);
  });

  test('a summary alone is enough, and a redirected test stands for its driver', () => {
    const text = [
      'FAIL shared [ext/pdo_x/tests/pdo_001.phpt] \n',
      summary('SLOW', '(2.0 s) Slow [a/slow.phpt]'),
      summary('EXPECTED FAILED', 'Known [a/3.phpt]  XFAIL REASON: x'),
      summary(
        'FAILED',
        'PASS by reference [a/1.phpt]',
        'via [ext/pdo_x/tests/common.phpt]',
        '\tshared [ext/pdo_x/tests/pdo_001.phpt]',
        'B [a/2.phpt]',
      ),
    ];
    expect(read(saved(text.join('')))).toEqual(['a/1.phpt', 'ext/pdo_x/tests/common.phpt', 'a/2.phpt']);
  });

  test('lists give theirs', () => {
    expect(read(saved('/ci/a b.phpt\n\n# /ci/driver.phpt: /ci/shared.phpt\nD:\\a\\c.phpt'))).toEqual([
      '/ci/a b.phpt',
      '/ci/driver.phpt',
      'D:/a/c.phpt',
    ]);
    expect(
      read(saved('PASSED\ta.phpt\nFAILED\tb.phpt\nXFAILED\tc.phpt\nBORKED\t# d.phpt: e.phpt\nSKIPPED\tf.phpt\n')),
    ).toEqual(['b.phpt', 'd.phpt']);
  });
});

test('a list may be pasted from a report, with comments and any letter case', () => {
  expect(read('```\n# from CI\nfailed, a.phpt\nskipped, b.phpt\n```\n')).toEqual(['a.phpt']);
});

test("a log behind any other system's prefix is read too", () => {
  expect(read(prefixed('#12 34.5 ')(LOG))).toEqual(FAILED);
});

const JUNIT = `<?xml version="1.0" encoding="UTF-8"?>
<testsuites><testsuite name="php.a">
<testcase name='a/1.phpt (Passes)'></testcase>
<testcase name='a/2 &amp; 3.phpt (Like b.phpt (x))'><failure type='FAILED'>&lt;testcase&gt;</failure></testcase>
<testcase name='a/4.phpt (Skips)'><skipped>why</skipped></testcase>
<testcase name="five" file="/ci/a/5.phpt"><error/></testcase>
</testsuite></testsuites>`;

test('JUnit XML gives its failures and errors', () => {
  expect(read(JUNIT)).toEqual(['a/2 & 3.phpt', '/ci/a/5.phpt']);
});

test.each([
  ['', 'ci.log is empty'],
  ['make: *** Error 2', 'ci.log has no results of .phpt tests'],
  ['PASS Fine [a.phpt] \n', 'no failed test'],
  ['PASSED\ta.phpt\n', 'no failed test'],
  [JUNIT.slice(0, -30), 'ci.log:6:'],
  ['<!DOCTYPE html><html></html>', 'its root is <html>'],
  ['<testsuite><testcase name="testAdd"><failure/></testcase></testsuite>', 'names no .phpt file: "testAdd"'],
  ['FAILED\ta.phpt\nFAIL?D\tb.phpt\n', 'ci.log:2  cannot read "FAIL?D'],
  ['a.phpt\nb.phpt\n\nc.ph', 'ci.log:4  cannot read "c.ph"'],
  ['PK\x03\x04', 'is a zip archive'],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(expect.objectContaining({ exitCode: 2, message: expect.stringContaining(message) }));
});

test('a log cut off anywhere gives the failures before the cut, or a clear error if there is none', () => {
  fc.assert(
    fc.property(fc.nat(LOG.length), (length) => {
      const text = LOG.slice(0, length);
      const whole = FAILED.filter((path) => LOG.lastIndexOf(`[${path}]`) + path.length + 2 <= length);
      // A title's own mention of a test is all that is left of a line that is cut after it.
      const expected = whole.length === 0 && text.includes('[other.phpt]') ? ['other.phpt'] : whole;
      if (expected.length > 0) expect(read(text)).toEqual(expected);
      else expect(() => read(text)).toThrow(expect.objectContaining({ exitCode: 2 }));
    }),
  );
});

test("another machine's paths are found in the tree or on disk", () => {
  const inTree = new Set(['ext/date/tests/001.phpt', 'tests/basic/001.phpt']);
  const own = tempFolder({ 'tests/001.phpt': '' });
  expect(locateTest('/home/ci/php-src/ext/date/tests/001.phpt', inTree, [own])).toBe('php:ext/date/tests/001.phpt');
  expect(locateTest('D:/a/tests/basic/001.phpt', inTree, [own])).toBe('php:tests/basic/001.phpt');
  expect(locateTest('/usr/src/ext/mine/tests/001.phpt', inTree, [own])).toBe(join(own, 'tests/001.phpt'));

  const checkout = tempFolder({ ...miniaturePhp(), 'tests/basic/001.phpt': '' });
  const cwd = join(checkout, 'ext/date/tests');
  expect(locateTest('/ci/ext/date/tests/001.phpt', inTree, [cwd])).toBe(join(cwd, '001.phpt'));
  expect(locateTest('/ci/ext/gone/tests/basic/001.phpt', inTree, [cwd])).toBeUndefined();
});

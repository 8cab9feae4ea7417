import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCoverage } from '../src/index.js';
import { phpt, resultsOf, run, statusLines } from './support/cli.js';
import { edit } from './support/php-source.js';
import { libraryWith, project } from './support/projects.js';

const CELL = '8.2-amd64';
const LARGE = 'phpunit/Example/SizesTest::testGibibytes with data set "large"';

test('a failing case of PHPUnit has its file and diff, and --failed runs it alone', async () => {
  const cwd = libraryWith('');
  edit(cwd, 'tests/SizesTest.php', "'3221225472'", "'3'");
  const first = await run(cwd, []);
  expect([first.code, first.cells[0].counts], first.log).toMatchObject([1, { passed: 1, skipped: 1, failed: 1 }]);
  expect(first.cells[0].compile.configure).not.toContain('--enable-gcov');
  expect((await resultsOf(first, CELL))[LARGE]).toMatchObject({ file: 'tests/SizesTest.php' });
  expect(first.out).toContain("+'3221225472'");

  edit(cwd, 'tests/SizesTest.php', "'3'", "'3221225472'");
  const again = await run(cwd, ['--failed']);
  expect([again.code, await statusLines(again, CELL)], again.log).toEqual([0, [`passed\t${LARGE}`]]);
});

test('suites of every kind share one run, with their set-up, environment and coverage', async () => {
  const cwd = libraryWith(
    `tap: { command: php tap.php, tap: stdout, env: { WHO: me }, setup: echo ready > state }
lint: { command: php -l src/Sizes.php }
broken: { command: "php -r 'exit(4);' | cat" }
pear: { phpt: pear }
clover: { command: php clover.php, coverage: out/*.xml }`,
    {
      'tap.php': '<?php echo "1..2\nok 1 - ", getenv("WHO"), "\nnot ok 2 - ", file_get_contents("state");',
      'pear/include.phpt': phpt('require "Sizes.php"; echo Example\\Sizes::kibibytes(2);', '2048'),
      'clover.php': `<?php mkdir('out'); file_put_contents('out/a.xml', '<coverage><project><file name="' . __DIR__
        . '/src/Sizes.php"><line num="9" type="stmt" count="2"/></file></project></coverage>');`,
    },
  );
  const result = await run(cwd, ['tap', 'lint', 'broken', 'pear', 'clover']);
  expect([result.code, await statusLines(result, CELL)], result.log).toEqual([
    1,
    [
      'failed\tbroken',
      'failed\ttap::ready',
      'passed\tclover',
      'passed\tlint',
      'passed\tpear/include.phpt',
      'passed\ttap::me',
    ],
  ]);
  expect([...(await readCoverage(result, CELL)).keys()]).toEqual(['src/Sizes.php']);
  expect(existsSync(join(cwd, 'state'))).toBe(false);
});

const GOOD = '<testsuite><testcase name="a"/></testsuite>';

test.each([
  ['leaves an old file', 'true', 3, 'r.xml was not written'],
  ['leaves an empty file', ': > r.xml', 3, 'r.xml is empty'],
  ['leaves a cut-off file', 'head -c 31 good.xml > r.xml', 3, 'is damaged or cut off'],
  ['reports no test', 'echo "<testsuites/>" > r.xml', 3, 'it reported no test'],
  ['crashes afterwards', "cp good.xml r.xml; php -r 'posix_kill(getmypid(), 11);'", 1, 'SIGSEGV'],
  ['fails without a failed test', 'cp good.xml r.xml; exit 2', 1, 'though no test failed'],
  ['hangs', 'cp good.xml r.xml; sleep 600 & sleep 600', 1, 'timed out after 2 s'],
])('a command that %s is not green', async (_, command, code, message) => {
  const suite = `s: { command: ${JSON.stringify(command)}, junit: r.xml, timeout: ${command.includes('sleep') ? 2 : 60} }`;
  const result = await run(libraryWith(suite, { 'good.xml': GOOD, 'r.xml': GOOD }), ['s']);
  expect([result.code, result.out]).toEqual([code, expect.stringContaining(message)]);
});

test('a case that does not exist is not green', async () => {
  const slip = await run(libraryWith(''), ['SizesTest::testNothing']);
  expect(slip).toMatchObject({ code: 3, out: expect.stringContaining('no test case matches') });
});

const BOTH = ['--php', 'apt:8.2,apt:8.4', '--arch', 'amd64,i386'];

test('a library gets what it suggests, loses no case of a class that skips, and has coverage, with PHPUnit 9 and 11', async () => {
  const result = await run(project('shop'), BOTH);
  expect(result.code, result.log).toBe(1);
  for (const { id, arch } of result.cells) {
    const [large, width] = arch === 'i386' ? ['failed', 'skipped'] : ['passed', 'passed'];
    expect(await statusLines(result, id), result.log).toEqual(
      [
        'passed\tphpunit/Shop/Tests/TotalTest::testExactOrder',
        'passed\tphpunit/Shop/Tests/TotalTest::testSmallOrder',
        `${large}\tphpunit/Shop/Tests/TotalTest::testLargeOrder`,
        `${width}\tphpunit/Shop/Tests/WideTest::testWidth`,
      ].sort(),
    );
    expect([...(await readCoverage(result, id)).get('src/Total.php').lines]).toEqual([[7, 1]]);
  }
});

test("an extension in a package's subfolder is built, and a PHP that a test starts has it", async () => {
  const result = await run(project('tally'), ['--php', 'apt:8.4', '--arch', 'amd64,i386']);
  for (const { id, arch } of result.cells) {
    expect(await statusLines(result, id), result.log).toEqual([
      `${arch === 'i386' ? 'failed' : 'passed'}\text/tests/bits.phpt`,
      'passed\text/tests/child.phpt',
      'passed\ttests/plain.phpt',
    ]);
  }
});

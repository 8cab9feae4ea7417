// PHPUnit 9 comes with PHP 8.2, and 11 with 8.4.

import { describe, expect, test } from 'vitest';
import { readCoverage, readResults, readRun } from '../src/store/read/run-reader.js';
import { tempFolder } from '../src/testing/folders.js';
import { cellFile, phpmatrix, run, start } from './support/cli.js';

const testCase = (name: string, body: string) => ({
  [`tests/${name}Test.php`]: `<?php class ${name}Test extends PHPUnit\\Framework\\TestCase {\n${body}\n}`,
});
const passing = (...names: string[]) =>
  names.map((name) => `function test${name}() { self::assertTrue(true); }`).join('\n');
const provided = (name: string) =>
  `/** @dataProvider ${name} */\n#[PHPUnit\\Framework\\Attributes\\DataProvider('${name}')]\n`;

function suiteOf(version: string, files: FileMap, attributes = '', choices = '{}') {
  return tempFolder({
    'phpmatrix.yml': `matrix: { php: 'apt:${version}', arch: amd64 }\nsuites: { phpunit: ${choices} }`,
    'phpunit.xml': `<phpunit ${attributes}><testsuites><testsuite name="a"><directory>tests</directory></testsuite></testsuites></phpunit>`,
    ...files,
  });
}

/** Each result as its status, or the kind of a failure, by its name without the suite. */
async function outcomes(opened: Run): Promise<Record<string, string>> {
  const results = await readResults(opened, opened.record.cells[0].id);
  const all = results.map(({ test, status, ending }) => [
    test.replace(/^phpunit\/|Test(?=::)/g, ''),
    ending?.kind ?? status,
  ]);
  expect(new Set(all.map(([name]) => name)).size).toBe(all.length);
  return Object.fromEntries(all);
}

const MANY = {
  ...testCase(
    'A',
    `static function sets() { return array_map(fn ($n) => [$n], range(0, 9)); }
    ${provided('sets')} function testSets($n) { self::assertNotSame(7, $n); } ${passing('One', 'Two')}`,
  ),
  ...testCase('B', passing('One', 'Two', 'Three')),
  ...testCase(
    'C',
    `function testFirst() { self::assertTrue(true); return 1; }
    /** @depends testFirst */\n#[PHPUnit\\Framework\\Attributes\\Depends('testFirst')]\nfunction testNext($n) { self::assertSame(1, $n); }`,
  ),
};

describe.each(['8.2', '8.4'])('on PHP %s', (version) => {
  test('whatever ends a process costs only its own case, and every listed case has a result', async () => {
    const cwd = suiteOf(
      version,
      {
        ...testCase(
          'Ends',
          `static function names() { return ['a/b (c)' => [0], "odd\\xff" => [11], 'z' => [0]]; }
        ${provided('names')} function testCrash($signal) { self::assertTrue(posix_kill(getmypid(), $signal)); }
        function testExit() { exit(0); } function testHang() { sleep(600); } ${passing('After')}`,
        ),
        ...testCase(
          'SetUp',
          `static function setUpBeforeClass(): void { throw new Exception('no'); } ${passing('One', 'Two')}`,
        ),
        ...testCase(
          'SetUpCrash',
          `static function setUpBeforeClass(): void { posix_kill(getmypid(), 11); } ${passing('One', 'Two')}`,
        ),
        ...testCase(
          'TearDown',
          `static function tearDownAfterClass(): void { throw new Exception('no'); } ${passing('One')}`,
        ),
        ...testCase(
          'Provider',
          `static function none() { throw new Exception('no'); } ${provided('none')} function testIt($n) {} ${passing('One')}`,
        ),
        ...testCase(
          'Soft',
          `function testRisky() {} function testOpen() { self::markTestIncomplete('later'); }
        /** @runInSeparateProcess */\n#[PHPUnit\\Framework\\Attributes\\RunInSeparateProcess]\nfunction testAlone() { self::assertTrue(BOOTED); }`,
        ),
        'boot.php': '<?php const BOOTED = true;',
      },
      'bootstrap="boot.php"',
    );
    const result = await run(cwd, ['--timeout', '2']);
    const { 'SetUp::testTwo': second, ...others } = await outcomes(result);
    // PHPUnit 9 blames the first case, and skips the others.
    expect(second, result.log).toBe(version === '8.2' ? 'skipped' : 'mismatch');
    expect(others, result.log).toEqual({
      'Ends::testCrash with data set "a/b (c)"': 'passed',
      'Ends::testCrash with data set "odd\ufffd"': 'crashed',
      'Ends::testCrash with data set "z"': 'passed',
      ...{ 'Ends::testExit': 'exited', 'Ends::testHang': 'timed-out', 'Ends::testAfter': 'passed' },
      ...{ 'SetUp::testOne': 'mismatch', 'SetUpCrash::testOne': 'crashed', 'SetUpCrash::testTwo': 'crashed' },
      ...{ 'TearDown::testOne': 'passed', 'TearDown::tearDownAfterClass': 'mismatch' },
      ...{ 'Provider::testIt': 'mismatch', 'Provider::testOne': 'passed' },
      ...{ 'Soft::testRisky': 'warned', 'Soft::testOpen': 'skipped', 'Soft::testAlone': 'passed' },
    });
    expect(result.code).toBe(1);
  });

  test("the project's failOnRisky decides, and its stopOnDefect hides no case", async () => {
    const files = testCase('A', `function testRisky() {} ${passing('After')}`);
    const result = await run(suiteOf(version, files, 'failOnRisky="true" stopOnDefect="true"'), []);
    expect(await outcomes(result), result.log).toEqual({ 'A::testRisky': 'mismatch', 'A::testAfter': 'passed' });
  });

  test('shards on several cores give each case once, as one process does', async () => {
    const cwd = suiteOf(version, MANY, '', '{ parallel: true }');
    const whole = await run(cwd, ['--jobs', '1']);
    expect(whole.cells[0].counts, whole.log).toMatchObject({ passed: 16, failed: 1 });
    const shards = [
      await run(cwd, ['--jobs', '2', '--shard', '1/2']),
      await run(cwd, ['--jobs', '2', '--shard', '2/2']),
    ];
    expect(shards.map(({ cells }) => cells[0].counts.passed)).not.toContain(0);
    await phpmatrix(cwd, ['merge', ...shards.map(({ folder }) => folder), '-o', 'all']);
    expect(await outcomes(await readRun('all', cwd))).toEqual(await outcomes(whole));
  });
});

test('an interrupted suite keeps its results, and is resumed without them', async () => {
  const cwd = suiteOf(
    '8.4',
    { ...MANY, ...testCase('Z', `function testWait() { sleep((int) getenv('WAIT')); self::assertTrue(true); }`) },
    '',
    '{ passEnv: WAIT }',
  );
  const { child, ended } = start(cwd, ['run', '--out', 'out'], { env: { WAIT: '600' } });
  await expect
    .poll(async () => readResults(await readRun('out', cwd), '8.4-amd64'), { timeout: 600_000 })
    .toHaveLength(17);
  child.kill('SIGINT');
  await ended;
  const resumed = await run(cwd, ['--resume', 'out'], { env: { WAIT: '0' } });
  expect(resumed.cells[0].counts, resumed.log).toMatchObject({ passed: 17, failed: 1, missing: 0 });
  expect(cellFile(resumed, '8.4-amd64', 'tests.log')).toContain('OK (1 test');
});

test('coverage has the files that were never loaded too, by statement', async () => {
  const code = `<?php
namespace Own;
use Other\\Thing;
final class NAME {
  const LIMIT = 1;
  private static array $seen = [];
  public static function sign(int $n): string {
    if ($n < 0) {
      return implode('', array_map(function ($one) {
        return "{$one}";
      }, ['-']));
    } else {
      return
        '+';
    }
  }
}`;
  const cwd = suiteOf('8.4', {
    ...{ 'src/Used.php': code.replace('NAME', 'Used'), 'src/Unused.php': code.replace('NAME', 'Unused') },
    ...testCase(
      'A',
      `function testIt() {
        @preg_match('/[/', ''); require 'src/Used.php'; $error = preg_last_error();
        self::assertSame(['+', PREG_INTERNAL_ERROR], [Own\\Used::sign(1), $error]);
      }`,
    ),
  });
  const result = await run(cwd, []);
  const coverage = await readCoverage(result, '8.4-amd64');
  expect(Object.fromEntries(coverage.get('src/Used.php').lines), result.log).toEqual({ 8: 1, 9: 0, 10: 0, 13: 1 });
  expect(Object.fromEntries(coverage.get('src/Unused.php').lines)).toEqual({ 8: 0, 9: 0, 10: 0, 13: 0 });
  expect(Object.fromEntries(coverage.get('src/Used.php').functions)).toEqual({ 'Used::sign': { line: 7, count: 1 } });
});

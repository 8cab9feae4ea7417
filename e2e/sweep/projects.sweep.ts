import { expect, test } from 'vitest';
import { phpmatrix, resultsOf, run, statusLines } from '../support/cli.js';
import { edit } from '../support/php-source.js';
import { libraryWith } from '../support/projects.js';

const LARGE = 'phpunit/Example/SizesTest::testGibibytes with data set "large"';

test('PHPUnit finds an overflow on i386 alone, and repro blames the integer size', async () => {
  const cwd = libraryWith('');
  const both = ['--arch', 'amd64,i386'];
  const first = await run(cwd, both);
  expect([first.code, ...first.cells.map(({ counts }) => counts)], first.log).toMatchObject([
    ...[1, { passed: 2, skipped: 1, failed: 0 }, { passed: 1, skipped: 1, failed: 1 }],
  ]);
  expect(first.cells[0].compile.configure).not.toContain('--enable-gcov');
  expect((await resultsOf(first, '8.2-i386-quick'))[LARGE]).toMatchObject({ file: 'tests/SizesTest.php' });
  expect(first.out).toContain("+'-1073741824'");

  const repro = await phpmatrix(cwd, ['repro', LARGE, ...both, '--json']);
  expect(JSON.parse(repro.out).tests, repro.err).toMatchObject([{ test: LARGE, cause: { fact: 'intSize', value: 4 } }]);

  edit(cwd, 'src/Sizes.php', '): int\n    {\n        return (int) (', ')\n    {\n        return (');
  const again = await run(cwd, ['--failed']);
  expect([again.code, await statusLines(again, '8.2-i386-quick')], again.log).toEqual([0, [`passed\t${LARGE}`]]);
  const compared = await phpmatrix(cwd, ['compare', first.record.id, again.record.id, '--json']);
  expect(JSON.parse(compared.out).fixed).toMatchObject([{ cell: '8.2-i386-quick', test: LARGE }]);
});

import { expect, test } from 'vitest';
import { readCoverage } from '../../src/index.js';
import { tempFolder, writeFiles } from '../../src/testing/folders.js';
import { phpmatrix, phpt, run, statusLines } from '../support/cli.js';
import { newerPhp } from '../support/newer-php.js';

test('a tree with files, an extension and defaults that are new to us builds, by naming the folder', async () => {
  const cwd = await newerPhp();
  const args = ['--arch', 'amd64', '--mode', 'opcache', 'ext/fresh'];
  const result = await run(cwd, args);
  expect(result.cells, result.log).toMatchObject([
    { status: 'passed', extensions: ['ctype', 'fresh', 'opcache'], facts: { opcache: true, jit: false } },
  ]);
  expect(await statusLines(result, 'local-amd64-quick-opcache')).toEqual([
    'passed\text/fresh/tests/own_jit.phpt',
    'passed\text/fresh/tests/words.phpt',
    'skipped\text/fresh/tests/wants.phpt',
  ]);
  const covered = [...(await readCoverage(result, 'local-amd64-quick-opcache')).keys()];
  expect(covered.filter((path) => path.startsWith('ext/fresh'))).toEqual(['ext/fresh/fresh.c']);
  expect(result.out).toContain('1 test for want of an extension: gmp (1)');
  expect(result.out).toContain('phpmatrix run --mode opcache --ext ctype,fresh,gmp,opcache --arch amd64 ext/fresh');

  // One test of it, after edits that no build reads, gets the same binary.
  writeFiles(cwd, { NEWS: 'edited', 'out.txt': '', 'ext/fresh/tests/words.phpt': phpt('echo 1;', '1') });
  const again = await run(cwd, ['--no-coverage', ...args.with(-1, 'ext/fresh/tests/words.phpt')]);
  expect(again.cells, again.log).toMatchObject([{ counts: { passed: 1 }, compile: { how: 'cached' } }]);
});

test("repro takes the cell from the job that a log names, and shell opens the job's", async () => {
  const cwd = tempFolder({
    'size.phpt': phpt('echo PHP_INT_SIZE;', '8'),
    'ci.log': [
      'Complete job name: Suite / LINUX_X32_DEBUG_ZTS',
      '+ sapi/cli/php run-tests.php -P -q -d opcache.jit=disable',
      'FAIL Size [size.phpt]',
    ].join('\n'),
  });
  // The job's own build takes too long for here, and the sweep has it.
  const lighter = ['--php', 'debian:8.2', '--build', 'default', '--ext', 'minimal', '--service', ''];
  const repro = await phpmatrix(cwd, ['repro', '--from', 'ci.log', '--repeat', '1', '--json', ...lighter]);
  expect(repro.err).toContain('The log is from LINUX_X32_DEBUG_ZTS, in the mode plain.');
  expect(JSON.parse(repro.out).tests).toMatchObject([{ cells: { '8.2-i386': 'failed' } }]);

  const job = ['--job', 'LINUX_X32_DEBUG_NTS', ...lighter];
  const shell = await phpmatrix(cwd, ['shell', ...job, '--', 'php', '-r', 'echo PHP_INT_SIZE;']);
  expect(shell, shell.err).toMatchObject({ code: 0, out: '4' });
});

import { expect, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { expectedLines, phpt, resultsOf, run, start, statusLines } from '../support/cli.js';
import { realRepository } from '../support/php-source.js';

test('tarballs and a git branch build side by side, each as what its cell says', { timeout: 40 * 60_000 }, async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `matrix:
      php: [debian:8.2, git:master]
      arch: [amd64, i386]
      include: [{ php: debian:7.4, arch: amd64 }]`,
  });
  const result = await run(cwd, ['--no-coverage', 'ext/date/tests/002.phpt'], {
    env: { PHPMATRIX_GIT_URL: await realRepository() },
  });
  expect(result.code, result.log).toBe(0);
  expect(
    result.cells.map(({ id, facts, counts }) => [id, facts?.version.slice(0, 3), facts?.intSize, counts.passed]),
  ).toEqual([
    ['8.2-amd64', '8.2', 8, 1],
    ['8.2-i386', '8.2', 4, 1],
    ['master-amd64', '8.2', 8, 1],
    ['master-i386', '8.2', 4, 1],
    ['7.4-amd64', '7.4', 8, 1],
  ]);
});

test("7.4's runner gives its own results too", async () => {
  const result = await run(tempFolder(), ['--php', 'debian:7.4', '--arch', 'amd64', 'ext/date/tests/0*']);
  expect(result.code, result.log).toBe(0);
  expect(await statusLines(result, '7.4-amd64')).toEqual(
    expectedLines('7.4-amd64').filter((line) => line.includes('/tests/0')),
  );
  expect((await resultsOf(result, '7.4-amd64'))['ext/date/tests/009_win32.phpt'].reason).toMatch(/windows/i);
  expect(result.record.coverage['7.4'].lines.hit).toBeGreaterThan(10_000);
});

test('repro --shell has the script ready with its input, settings and binary, under gdb too', async () => {
  const sections = '--INI--\nprecision=3\n--ENV--\nNOTE=a "b"\n--POST--\nx=posted\n';
  const cwd = tempFolder({
    'a b.phpt': phpt("echo PHP_SAPI, M_PI, getenv('NOTE'), strrev($_POST['x']), \"\\n\";", 'other', sections),
  });
  const { child, ended } = start(cwd, [
    'repro',
    'a b.phpt',
    '--php',
    'debian:7.4',
    '--arch',
    'amd64',
    '--repeat',
    '1',
    '--shell',
  ]);
  child.stdin.end("rerun; rerun gdb -batch -ex 'break zif_strrev' -ex run -ex continue\n");
  const { code, out, err } = await ended;
  expect([code, err]).toEqual([1, expect.stringMatching(/Script +phpmatrix-tests\/a b\.php\n +Run +rerun\n/)]);
  expect(out).toMatch(/\r\n\r\ncgi-fcgi3\.14a "b"detsop\n.*Breakpoint 1, zif_strrev .*detsop\n/s);
});

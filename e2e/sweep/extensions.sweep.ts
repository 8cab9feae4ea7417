import { expect, test } from 'vitest';
import { readResults } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';

const COMMON = ['--php', 'debian:8.2', '--ext', 'common', '--service', 'mysql,postgres', '--no-coverage'];
const SERVED = [
  'ext/mysqli/tests/00[1-3].phpt',
  // Needs a server that offers TLS.
  'ext/mysqli/tests/gh8978.phpt',
  // Needs a short version string.
  'ext/mysqli/tests/mysqli_stmt_execute_stored_proc.phpt',
  // Needs process 1 to be another user's.
  'ext/pcntl/tests/pcntl_setpriority_error_linux.phpt',
  'ext/pdo_pgsql/tests/bug4[36]*',
  'sapi/fpm/tests/socket-ipv4-basic.phpt',
  'sapi/phpdbg/tests/breakpoints_00[1-3].phpt',
];

test('with "common", the tests of mysqli, pdo_pgsql, FPM and phpdbg pass on 64-bit and 32-bit', async () => {
  const result = await run(tempFolder(), [...COMMON, '--arch', 'amd64,i386', ...SERVED]);
  expect(result.code, result.log).toBe(0);
  for (const { id } of result.cells) {
    expect((await readResults(result, id)).filter(({ status }) => status !== 'passed')).toEqual([]);
  }
});

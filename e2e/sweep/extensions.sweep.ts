import { expect, test } from 'vitest';
import { readResults } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';
import { toolchains } from '../support/engine.js';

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

// On amd64 alone, because QEMU 7.2 lacks this socket option.
test('a socket can join a multicast group', async () => {
  const cell = ['--php', 'debian:8.2', '--arch', 'amd64', '--ext', 'sockets', '--no-coverage'];
  const result = await run(tempFolder(), [...cell, 'ext/sockets/tests/bug63000.phpt']);
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', counts: { passed: 1 } }]);
});

test('the extensions outside "common" build together, with a base image and commands of the user', async () => {
  const extensions = 'dl_test enchant imap ldap odbc pdo_dblib pdo_firebird pdo_odbc pspell snmp'.split(' ');
  const mine = { image: await toolchains.base(), commands: { configure: './configure "$@"', make: 'make -j"$JOBS"' } };
  const matrix = { php: 'debian:8.2', arch: 'amd64', build: 'debug-mine' };
  const cwd = tempFolder({ 'phpmatrix.yml': JSON.stringify({ matrix, extensions, builds: { mine } }) });
  const result = await run(cwd, [
    'ext/enchant/tests/broker_init.phpt',
    'ext/imap/tests/imap_8bit_basic.phpt',
    'ext/ldap/tests/ldap_escape_all.phpt',
    'ext/standard/tests/general_functions/dl-use_register_functions_directly.phpt',
  ]);
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', counts: { passed: 4 } }]);
});

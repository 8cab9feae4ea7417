import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { phpmatrix, start } from './support/cli.js';
import { onTerminal } from './support/terminal.js';

const BUILD_TIME = 15 * 60_000;
const MATRIX = `matrix: { php: debian:8.2, arch: [amd64, i386], mode: tight }
modes: { tight: { ini: { memory_limit: 32M, include_path: /a;b }, env: { NOTE: a $b } } }`;

test('a shell is a real terminal in the tree, with the mode applied and gdb on an emulated PHP', async () => {
  const shell = onTerminal(tempFolder({ 'phpmatrix.yml': MATRIX }), ['shell', '8.2-i386-tight']);
  const prompt = /8\.2-i386-tight \/php\$ /;
  await shell.see(prompt, BUILD_TIME);
  shell.type(
    `php -r 'echo PHP_INT_SIZE, ini_get("memory_limit"), ini_get("include_path"), getenv("NOTE"), (int) stream_isatty(STDIN), count(glob("ext/date/*.c")), "\\n";'; stty size\r`,
  );
  await shell.see(/\n432M\/a;ba \$b11\n40 120\n/);

  shell.type(`until [ "$(stty size)" = '30 100' ]; do sleep 0.1; done; echo re''sized\r`);
  shell.resize(100, 30);
  await shell.see(/\nresized\n/);
  // Ctrl-P is the first of the engine's own keys for detaching.
  shell.type('\x10');
  await shell.see(/until \[/);
  shell.type(`\x15php -r 'echo "a", "sleep\\n"; sleep(999);'\r`);
  await shell.see(/asleep\n/);
  shell.type('\x03');
  await shell.see(prompt);
  shell.type('echo status $?\r');
  await shell.see(/status 130\n/);

  shell.type(`gdb --args php -r 'checkdate(1, 2, 3);'\r`);
  await shell.see(/\(gdb\) /);
  shell.type('break zif_checkdate\rrun\rzbacktrace\r');
  await shell.see(/Breakpoint 1, zif_checkdate .*checkdate\(1, 2, 3\)/s);
  shell.type('with confirm off -- quit\r');
  await shell.see(prompt);

  shell.type('exit 7\r');
  const { code, out } = await shell.ended;
  expect([code, / icanon /.test(out)]).toEqual([7, true]);
});

test('one command gets its arguments and input as they are, and gives its streams and exit code', async () => {
  const code = 'echo strrev(stream_get_contents(STDIN)), $argv[1]; fwrite(STDERR, "to stderr"); exit(5);';
  const { child, ended } = start(tempFolder(), [
    'shell',
    '8.2-amd64',
    '--php',
    'debian:8.2',
    '--',
    'php',
    '-r',
    code,
    '$HOME; "',
  ]);
  child.stdin.end('ab\0'.repeat(100_000));
  const { out, ...rest } = await ended;
  expect(rest).toEqual({ code: 5, err: expect.stringMatching(/to stderr$/) });
  expect(out === `${'\0ba'.repeat(100_000)}$HOME; "`).toBe(true);
});

test('eval groups the cells by output, and says what parts them', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': 'matrix: { php: apt:8.2, include: [{ php: apt:7.4, arch: amd64 }] }',
  });
  const { child, ended } = start(cwd, ['eval', '--json']);
  child.stdin.end('var_dump(2147483647 + 1); echo PHP_INT_SIZE == 4 ? "\\xff" : ""');
  const { code, out, err } = await ended;
  expect(code, err).toBe(0);
  expect(JSON.parse(out).groups).toMatchObject([
    { cells: ['8.2-amd64', '7.4-amd64'], output: 'int(2147483648)\n', exitCode: 0 },
    { cells: ['8.2-i386'], cause: { fact: 'intSize', value: 4 }, outputBase64: btoa('float(2147483648)\n\xff') },
  ]);
  expect(err).toContain('8.2-i386, where integers have 4 bytes\n  | float(2147483648)\n  | \\xff');
});

test('eval runs a file with its neighbours, and is not green when it hangs or fails', async () => {
  const cwd = tempFolder({
    'a.php': "<?php require 'lib/b.inc'; while (PHP_MAJOR_VERSION == 7); exit(3);",
    'lib/b.inc': 'beside',
  });
  const { code, out } = await phpmatrix(cwd, [
    'eval',
    'a.php',
    '--php',
    'apt:7.4,apt:8.2',
    '--arch',
    'amd64',
    '--timeout',
    '1',
  ]);
  expect([code, out]).toEqual([
    1,
    expect.stringMatching(/\| beside\n.*timed out after 1 s.*8\.2 or later\n +\| beside\n +exit code 3/s),
  ]);
});

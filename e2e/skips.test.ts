import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../src/testing/folders.js';
import { CASES, phpmatrix, phpt, run } from './support/cli.js';

const guarded = (code: string, expected = 'ok', condition = 'true') =>
  phpt(code, expected, `--SKIPIF--\n<?php if (${condition}) die('skip careful'); ?>\n`);
const names = (entries: { test: string }[]) => entries.map((entry) => entry.test);

async function skips(cwd: string, ...args: string[]) {
  const { code, out, err } = await phpmatrix(cwd, ['skips', '--json', ...args], {
    env: args.includes('--verify') ? {} : { DOCKER_HOST: 'unix:///nonexistent/docker.sock' },
  });
  expect(code, err).toBe(0);
  return { ...JSON.parse(out), text: err };
}

test('the audit finds the needless guard and the one that never lets its test run', async () => {
  const cwd = tempFolder();
  cpSync(join(CASES, 'platform'), cwd, { recursive: true });
  cpSync(join(CASES, 'faults/broken_guard.phpt'), join(cwd, 'broken_guard.phpt'));
  await run(cwd, ['--php', 'debian:8.2', '--arch', 'amd64,i386', '--no-coverage', '.']);
  const audit = await skips(cwd, '--verify');
  expect(audit).toMatchObject({
    neverRun: [{ test: 'never_runs.phpt', reason: '64-bit only' }],
    changes: [],
    needless: [
      { test: 'needless_guard.phpt', cells: ['8.2-i386'], neededIn: [] },
      { test: 'never_runs.phpt', cells: ['8.2-amd64'], neededIn: ['8.2-i386'] },
    ],
    needed: [{ test: 'needed_guard.phpt', cells: ['8.2-i386'] }],
  });
  expect(names(audit.broken)).toEqual(['broken_guard.phpt', 'never_runs.phpt']);
  expect(names(audit.noCounterpart)).toEqual(['needed_guard.phpt', 'needless_guard.phpt']);

  const bare = await phpmatrix(cwd, [
    'repro',
    '--php',
    'debian:8.2',
    '--arch',
    'i386',
    '--ignore-skipif',
    '--json',
    'needless_guard.phpt',
  ]);
  expect([bare.code, JSON.parse(bare.out).tests[0].cells]).toEqual([0, { '8.2-i386': 'passed' }]);
  expect(readFileSync(join(cwd, 'needless_guard.phpt'))).toEqual(
    readFileSync(join(CASES, 'platform/needless_guard.phpt')),
  );
});

test('the audit survives tests that loop, eat memory or kill the runner', async () => {
  const cwd = tempFolder({
    't/eats.phpt': guarded("ini_set('memory_limit', '-1'); for (;;) $all[] = str_repeat('x', 100_000_000);"),
    't/fine.phpt': guarded("echo 'ok';"),
    't/kills.phpt': guarded("shell_exec('pkill -KILL -f run-test[s].php');"),
    't/last.phpt': guarded("echo 'ok';", 'ok', 'PHP_INT_SIZE != 4'),
    't/loops.phpt': guarded("echo 'ok'; for (;;);"),
    't/once.phpt': guarded("echo @mkdir('/tmp/once') ? 'ok' : 'again';"),
  });
  const { record } = await run(cwd, [
    '--php',
    'debian:8.2',
    '--arch',
    'amd64',
    '--no-coverage',
    '--ext',
    'minimal',
    't',
    'ext/gmp/tests/gmp_ab*',
  ]);
  const read = await skips(cwd, record.id);
  expect([read.verified, read.needless]).toEqual([false, []]);
  expect(read.text).toContain('add i386: 1 test\n  add the gmp extension: 1 test\n');

  const audit = await skips(cwd, '--verify', '--timeout', '6', '--jobs', '1', '--repeat', '2');
  expect(names(audit.needless)).toEqual(['t/fine.phpt', 't/last.phpt']);
  expect(audit.needed).toMatchObject([
    { test: 't/eats.phpt', outcome: expect.stringMatching(/lack of memory|timed out/) },
    { test: 't/kills.phpt', outcome: expect.stringContaining('stopped the runner') },
    { test: 't/loops.phpt', outcome: 'timed out after 6 s' },
    { test: 't/once.phpt', outcome: 'failed' },
  ]);
});

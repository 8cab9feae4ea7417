import { expect, test } from 'vitest';
import { PRESETS } from '../../matrix/tables/presets.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { tempFolder } from '../../testing/folders.js';
import { sampleRun } from '../../testing/sample-run.js';
import { describeWants, readWants } from './wants.js';

const skipped = (test: string, reason: string): TestResult => ({ test, status: 'skipped', reason });
const missing = (name: string, test = `ext/${name}/tests/1.phpt`) =>
  skipped(test, `Required extension missing: ${name}`);

async function described(amd64: TestResult[], i386 = amd64) {
  const cwd = tempFolder();
  const cells = { '8.2-amd64': { results: amd64, extensions: ['ctype'] }, '8.2-i386': { results: i386 } };
  const run = await sampleRun(cwd, cells, { invocation: { cwd, php: ['8.2'], tests: ['Zend', 'a b'] } });
  return describeWants(await readWants(run), run.record, cwd);
}

test('skipped tests are counted by what they want, with one command that keeps what the run had', async () => {
  const results = [
    ...[missing('gmp'), missing('gmp', 'Zend/tests/1.phpt'), missing('pgsql'), missing('newer')],
    skipped('ext/mysqli/tests/1.phpt', "Can't connect to MySQL Server - [2002] Connection refused"),
    skipped('tests/1.phpt', 'requires xx_XX locale'),
    // Nothing that a flag could provide.
    ...[missing('com_dotnet'), missing('ldap'), missing('redis', 'tests/2.phpt'), skipped('tests/3.phpt', 'slow')],
  ];
  expect(await described(results)).toEqual({
    lines: [
      '4 tests for want of an extension: gmp (2), newer (1), pgsql (1)',
      '2 tests for want of a service: mysql (1), postgres (1)',
      '1 test for want of a locale: a build with "packages: locales-all" has every one',
    ],
    command: "phpmatrix run --php 8.2 --ext ctype,gmp,newer,pgsql --service mysql,postgres Zend 'a b'",
  });
});

test('a test that some cell ran wants nothing', async () => {
  const passed: TestResult = { test: 'ext/gmp/tests/1.phpt', status: 'passed' };
  expect(await described([missing('gmp')], [passed])).toEqual({ lines: [], command: undefined });
});

test('no service is wanted that the cell has, or for a reason that is not about a server', async () => {
  const test = 'ext/mysqli/tests/1.phpt';
  expect((await described([skipped(test, 'TODO: check that pconnect changes the user')])).lines).toEqual([]);
  const cell = { results: [skipped(test, "Can't connect as another user")], services: ['mysql'] };
  expect((await readWants(await sampleRun(tempFolder(), { '8.2-amd64': cell }))).services.tests).toBe(0);
});

test('a preset stands for its members', async () => {
  const { command } = await described([...PRESETS.common, 'enchant'].map((name) => missing(name)));
  expect(command).toContain('--ext common,enchant --service');
});

import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { readRun } from '../../src/index.js';
import { commitAll, git, tempFolder, writeFiles } from '../../src/testing/folders.js';
import { cellFile, PHPMATRIX, phpmatrix, phpt, run, start, statusLines } from '../support/cli.js';
import { realRepository } from '../support/php-source.js';

test("the GitLab pipeline runs at its pinned commit, and its merged result is the unsharded run's", async () => {
  const upstream = tempFolder();
  git(upstream, 'clone', '--quiet', '--bare', '--shared', await realRepository(), '.');
  const tools = tempFolder({ phpmatrix: `#!/bin/sh\nexec ${PHPMATRIX.map((word) => `'${word}'`).join(' ')} "$@"` });
  chmodSync(join(tools, 'phpmatrix'), 0o755);
  const env = { PHPMATRIX_GIT_URL: upstream, PATH: `${tools}:${process.env.PATH}` };
  const cwd = tempFolder({
    'phpmatrix.yml': 'matrix: { php: git:master, arch: [amd64, i386] }\ntests: [own, ext/json/tests/00*]',
    'own/wide.phpt': phpt('echo PHP_INT_SIZE;', '8'),
  });
  const whole = await run(cwd, [], { env });
  expect(whole.code, whole.log).toBe(1);

  const planned = await phpmatrix(cwd, ['plan', '--format', 'gitlab', '--shards', '3'], { env });
  expect(planned.out).toMatch(/durations.*master-i386/);
  commitAll(writeFiles(cwd, { '.gitlab-ci.yml': planned.out }));
  git(
    upstream,
    'update-ref',
    'refs/heads/master',
    git(upstream, 'commit-tree', '-p', 'master', '-m', 'later', 'master^{tree}'),
  );
  const program = [process.execPath, packageFile('node_modules/.bin/gitlab-ci-local')];
  const played = await phpmatrix(cwd, ['--shell-isolation', '--home', tempFolder()], { program, env });
  const log = played.out + played.err;
  expect(played.code, log).toBe(1);
  const merged = await readRun('.gitlab-ci-local/artifacts/merge/.phpmatrix/merged', cwd);
  // Some of the engine's branches depend on addresses and the clock, so only what the tests are about is held exactly.
  const { lines, functions, branches } = whole.record.coverage.master;
  const alike = ({ hit, found }) => ({ found, hit: expect.closeTo(hit, -2) });
  expect(merged.record, log).toMatchObject({
    status: 'failed',
    shard: { parts: [1, 2, 3] },
    coverage: { master: { lines: alike(lines), functions: alike(functions), branches: alike(branches) } },
  });
  const without = ({ ms: _, compile: __, coverage, ...cell }) => ({ ...cell, lines: coverage.lines.found });
  expect(merged.record.cells.map(without)).toEqual(whole.cells.map(without));
  for (const { id } of whole.cells) expect(await statusLines(merged, id)).toEqual(await statusLines(whole, id));
  expect(cellFile(merged, 'master-i386', 'failures/own/wide.phpt.out')).toBe('4');
  const json = ({ folder }) =>
    /SF:ext\/json\/json.c\n.*?end_of_record/s.exec(readFileSync(join(folder, 'coverage/master.info'), 'utf8'))[0];
  expect(json(merged)).toBe(json(whole));
});

test('a shard that has no work passes, says so, and is still owed to the merge', async () => {
  const cwd = tempFolder();
  const args = ['--php', 'debian:8.2', '--arch', 'amd64', '--no-coverage', 'ext/date/tests/002.phpt'];
  const first = await run(cwd, [...args, '--shard', '1/2']);
  const second = await run(cwd, [...args, '--shard', '2/2']);
  expect([first.code, second.code, second.out]).toEqual([
    0,
    0,
    expect.stringContaining('the other shards have all the work'),
  ]);
  const merge = async (...runs) => (await phpmatrix(cwd, ['merge', ...runs.map(({ folder }) => folder)])).code;
  expect([await merge(first), await merge(second), await merge(first, second)]).toEqual([3, 3, 0]);
});

test('a run is resumed at its own commit, keeps its finished cell, and refuses another source', async () => {
  const upstream = tempFolder();
  git(upstream, 'clone', '--quiet', '--bare', '--shared', await realRepository(), '.');
  const env = { PHPMATRIX_GIT_URL: upstream };
  const matrix = (php: string) => `matrix: { php: ${php}, arch: [amd64, i386] }\ntests: t`;
  const cwd = tempFolder({
    'phpmatrix.yml': matrix('git:master'),
    't/a.phpt': phpt('if (PHP_INT_SIZE == 4) sleep(9999);', ''),
  });
  const { child, output, ended } = start(cwd, ['run', '--out', 'out'], { env });
  await expect.poll(() => output.err, { timeout: 10 * 60_000 }).toMatch(/master-amd64 +1 passed/);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, out: expect.stringContaining('phpmatrix run --resume out') });
  const [finished] = (await readRun('out', cwd)).record.cells;

  git(
    upstream,
    'update-ref',
    'refs/heads/master',
    git(upstream, 'commit-tree', '-p', 'master', '-m', 'later', 'master^{tree}'),
  );
  writeFiles(cwd, { 'phpmatrix.yml': matrix('debian:8.2'), 't/a.phpt': phpt('', '') });
  expect(await phpmatrix(cwd, ['run', '--resume', 'out'], { env })).toMatchObject({
    code: 2,
    err: expect.stringContaining('master is pinned to'),
  });
  const resumed = await run(writeFiles(cwd, { 'phpmatrix.yml': matrix('git:master') }), ['--resume', 'out'], { env });
  expect([resumed.code, resumed.cells[0], resumed.cells[1].facts.commit], resumed.log).toEqual([
    0,
    finished,
    finished.facts.commit,
  ]);
  expect(resumed.record.coverage.master.lines.found).toBeGreaterThan(finished.coverage.lines.found);
  expect([resumed.record.interrupted, resumed.record.warnings]).toEqual([undefined, []]);
});

// From no image of ours to a project's results on amd64 and i386, for docs/performance.md.

import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../../src/testing/folders.js';
import { phpmatrix, phpt, run } from '../support/cli.js';
import { debianRoot } from '../support/debian-root.js';
import { engine } from '../support/engine.js';
import { project, realApcu } from '../support/projects.js';
import { measure } from './measure.js';

const BOTH = ['--arch', 'amd64,i386'];

/** Runs with a namespace and a cache of its own, which are empty. */
async function fromNothing(what: string, cwd: string, php: string): Promise<number> {
  const env = { PHPMATRIX_NAMESPACE: 'phpmatrix-bench', PHPMATRIX_CACHE: tempFolder() };
  const prune = () => phpmatrix(cwd, ['prune', '--all'], { env });
  await prune();
  const ms = await measure(what, 1, async () => {
    const { err, out } = await phpmatrix(cwd, ['run', '--php', php, ...BOTH, '--json'], { env });
    console.log(err.match(/^\[.*/gm)?.join('\n'));
    expect(
      JSON.parse(out).cells.map(({ status }) => status),
      err,
    ).toEqual(Array(2).fill(expect.stringMatching(/passed|failed/)));
  });
  await prune();
  return ms;
}

test('a library', async () => {
  const cwd = project('library');
  const hand = await measure('by hand', 1, async () => {
    for (const arch of ['amd64', 'i386']) {
      const root = await debianRoot('bookworm', arch, ['php-cli', 'phpunit']);
      onTestFinished(root.remove);
      expect(await root.inCopyOf(cwd, 'phpunit; true')).toContain('Tests: 3');
    }
  });
  const [apt, source] = [await fromNothing('apt', cwd, 'apt:8.2'), await fromNothing('source', cwd, 'debian:8.2')];
  console.log(
    `${(source / apt).toFixed(2)} times as fast as from source, and ${(apt / hand).toFixed(2)} times as long as by hand`,
  );
});

test('an extension', async () => {
  const cwd = await realApcu();
  const [apt, source] = [await fromNothing('apt', cwd, 'apt:8.2'), await fromNothing('source', cwd, 'debian:8.2')];
  console.log(`${(source / apt).toFixed(2)} times as fast as from source`);
});

test('eval again', async () => {
  const cwd = tempFolder({ 'a.phpt': phpt('', '') });
  const args = ['--php', 'apt:8.4', ...BOTH];
  const { cells } = await run(cwd, [...args, 'a.phpt']);
  const env = { ...process.env, DOCKER_HOST: engine.info.address };
  const hand = await measure('two "docker run"', 9, async () => {
    for (const { compile } of cells)
      execFileSync('docker', ['run', '--rm', compile.image, 'php', '-r', 'echo 1;'], { env });
  });
  const ours = await measure('eval', 9, async () =>
    expect((await phpmatrix(cwd, ['eval', ...args, 'echo 1;'])).code).toBe(0),
  );
  console.log(`${(ours / hand).toFixed(2)} times as long`);
});

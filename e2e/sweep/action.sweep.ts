import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runAsRoot } from '../../src/host/privileged.js';
import { readRun } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { playAction } from '../support/action.js';
import { phpmatrix } from '../support/cli.js';
import { engine } from '../support/engine.js';
import { project } from '../support/projects.js';

test("the action's cache spares an empty engine the build of PHP", async (context) => {
  context.skip(!engine.info.isPrivate, 'a second private engine starts only where no other answers');
  const [cwd, store] = [project('extension'), tempFolder()];
  const inputs = { php: 'debian:8.2', arch: 'amd64,i386' };
  const first = await playAction(cwd, inputs, store);
  expect([first.code, readdirSync(store).length], first.log).toEqual([0, 1]);

  const env = { PHPMATRIX_ENGINE_DIR: join(tempFolder(), 'engine'), DOCKER_HOST: '' };
  onTestFinished(async () => {
    await phpmatrix(store, ['doctor', '--stop'], { env });
    await runAsRoot(['rm', '-rf', env.PHPMATRIX_ENGINE_DIR]);
  });
  const second = await playAction(cwd, inputs, store, env);
  expect([second.code, readdirSync(store).length], second.log).toEqual([0, 1]);
  expect(second.log).toContain('start a private dockerd');
  expect(second.log).not.toMatch(/installing|bootstrapping/);
  const { cells } = (await readRun(second.folder)).record;
  expect(cells.map(({ compile }) => compile.parts.map(({ how }) => how))).toEqual(Array(2).fill(['cached', 'clean']));
});

import Docker from 'dockerode';
import { expect, test, vi } from 'vitest';
import { readRun } from '../src/index.js';
import { tempFolder, writeFiles } from '../src/testing/folders.js';
import { cellFile, killedAt, phpmatrix, phpt, run, start, statusLines } from './support/cli.js';
import { containerIds, docker, engine, signal, toolchains } from './support/engine.js';
import { onTerminal } from './support/terminal.js';

const ARGS = ['run', '--php', 'debian:8.2', '--arch', 'amd64', '--jobs', '1', '.'];
const PATIENCE = { timeout: 10 * 60_000, interval: 100 };

/** Starts a run, and waits until its first test has failed and its second is asleep. */
async function startAndHang(launch = (cwd: string) => start(cwd, ARGS)) {
  const cwd = tempFolder({ '1.phpt': phpt("echo 'a';", 'b'), '2.phpt': phpt('sleep(9999);', '') });
  const before = await containerIds();
  const running = launch(cwd);
  const opened = () => readRun(undefined, cwd);
  await expect.poll(async () => cellFile(await opened(), '8.2-amd64', 'failures/1.phpt.exp'), PATIENCE).toBe('b');
  const ours = async () => (await containerIds()).filter((id) => !before.includes(id));
  expect(await ours()).toHaveLength(1);
  return { ...running, cwd, opened, ours };
}

test('Ctrl-C on a terminal removes the container and keeps the results so far', async () => {
  const { child, output, ended, opened, ours } = await startAndHang((cwd) => onTerminal(cwd, ARGS));
  await expect.poll(() => output.out, { timeout: 30_000 }).toMatch(/test +8\.2-amd64 +testing 1\/2, 1 failed/);
  child.stdin.write('\x03');
  const { code, out } = await ended;
  expect([code, await ours()]).toEqual([130, []]);
  expect(out).toContain('INTERRUPTED: 1 cell did not finish, and 1 test failed');
  // The lines are redrawn in place, and NO_COLOR leaves them plain.
  expect([out.includes('\x1b[2K'), out.split('\x1b').some((piece) => /^\[[\d;]+m/.test(piece))]).toEqual([true, false]);
  expect((await opened()).record).toMatchObject({
    status: 'incomplete',
    interrupted: true,
    cells: [{ status: 'cancelled' }],
  });
  expect(await statusLines(await opened(), '8.2-amd64')).toEqual(['failed\t1.phpt', 'missing\t2.phpt']);
});

test('after SIGKILL the engine removes the container by itself, and --resume finishes the run', async () => {
  const { child, cwd, opened, ours } = await startAndHang();
  child.kill('SIGKILL');
  await expect.poll(ours, { timeout: 60_000 }).toEqual([]);
  expect((await opened()).record).toMatchObject({ status: 'incomplete', cells: [{ status: 'running' }] });
  expect(await statusLines(await opened(), '8.2-amd64')).toEqual(['failed\t1.phpt']);

  // Both would pass now, and only the second is to run.
  const { id } = (await opened()).record;
  const resumed = await run(writeFiles(cwd, { '1.phpt': phpt('', ''), '2.phpt': phpt('', '') }), ['--resume', id]);
  expect([resumed.code, resumed.record], resumed.log).toMatchObject([1, { id, status: 'failed' }]);
  expect(await statusLines(resumed, '8.2-amd64')).toEqual(['failed\t1.phpt', 'passed\t2.phpt']);
  expect(resumed.record.warnings).toEqual([
    'the coverage of 8.2-amd64 lacks the 1 test that ran before it was resumed',
  ]);
  expect(cellFile(resumed, '8.2-amd64', 'failures/1.phpt.exp')).toBe('b');
});

test("a live run keeps its folder, caches and container, while a dead one's orphan is cleared", async () => {
  const { child, cwd, ended, opened, ours } = await startAndHang();
  const { folder } = await opened();
  const busy = { code: 3, err: expect.stringContaining(`is in use by process ${child.pid}`) };
  for (const args of [[...ARGS, '--out', folder], ['run', '--resume'], ['prune']])
    expect(await phpmatrix(cwd, args)).toMatchObject(busy);

  const live = await ours();
  const killed = await phpmatrix(cwd, [...ARGS, '--out', 'killed'], killedAt('start'));
  expect([killed.code, (await ours()).length]).toEqual([null, 2]);
  const beside = await phpmatrix(cwd, [...ARGS.slice(0, -1), '--no-coverage', '1.phpt']);
  expect([beside.code, await ours()], beside.err).toEqual([1, live]);
  child.kill('SIGTERM');
  expect([(await ended).code, await ours()]).toEqual([130, []]);
});

test('a container that is killed makes the run incomplete', async () => {
  const { ended, opened, ours } = await startAndHang();
  await docker.getContainer((await ours())[0]).kill();
  const { code, out } = await ended;
  expect([code, out]).toEqual([3, expect.stringMatching(/container stopped|was killed/)]);
  expect(await statusLines(await opened(), '8.2-amd64')).toEqual(['failed\t1.phpt', 'missing\t2.phpt']);
});

test('a container that is killed just as a command starts is named as the cause', async () => {
  await engine.withContainer({ image: await toolchains.base() }, signal, async (container) => {
    const { start } = Docker.Exec.prototype;
    vi.spyOn(Docker.Exec.prototype, 'start').mockImplementationOnce(async function (options) {
      await docker.getContainer(container.network.split(':')[1]).kill();
      return start.call(this, options);
    });
    await expect(container.run(['true'])).rejects.toThrow('the container stopped before its work was done');
  });
});

test('an audit that is interrupted reports nothing, and leaves no container', async () => {
  const cwd = tempFolder({ '1.phpt': phpt('sleep(9999);', '', "--SKIPIF--\n<?php die('skip');\n") });
  await phpmatrix(cwd, [...ARGS, '--no-coverage']);
  const before = await containerIds();
  const { child, ended } = start(cwd, ['skips', '--verify']);
  await expect.poll(async () => (await containerIds()).length, PATIENCE).toBe(before.length + 1);
  child.kill('SIGINT');
  expect([await ended, await containerIds()]).toMatchObject([{ code: 130, out: '' }, before]);
});

test('a shell whose container is killed says so, and gives the terminal back', async () => {
  const before = await containerIds();
  const shell = onTerminal(tempFolder(), ['shell', '8.2-amd64', '--php', 'debian:8.2']);
  await shell.see(/\/php\$ /, PATIENCE.timeout);
  await docker.getContainer((await containerIds()).filter((id) => !before.includes(id))[0]).kill();
  const { code, out } = await shell.ended;
  // The engine may still know that the shell died of SIGKILL.
  expect(code === 137 || (code === 3 && out.includes('the container stopped')), out).toBe(true);
  expect(out).toMatch(/ icanon /);
});

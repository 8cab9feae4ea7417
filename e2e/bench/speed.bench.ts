// The rows of docs/performance.md. Each goes on from the builds of the first.

import { randomUUID } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { parseLcov } from '../../src/coverage/lcov/reader.js';
import { readCoverage, readRun } from '../../src/index.js';
import { commitAll, git } from '../../src/testing/folders.js';
import { PHPMATRIX, start, statusLines, watching } from '../support/cli.js';
import { docker, engine } from '../support/engine.js';
import { realRepository } from '../support/php-source.js';
import { byHand, JOBS } from './by-hand.js';

const ONE = 'ext/date/tests/002.phpt';
const FIVE = ['ext/date/php_date.c', 'ext/json/json.c', 'ext/standard/string.c', 'Zend/zend_compile.c', 'main/main.c'];
const BOTH = ['--arch', 'amd64,i386'];

const cwd = mkdtempSync(join(tmpdir(), 'phpmatrix-'));
const checkout = join(cwd, 'checkout');
// A repository that is named by a URL has builds and a compiler cache of its own, which makes the first run cold.
const BRANCH = ['--php', `git:file://${checkout}#master`];
const hands = {};
const took = {};
let before: string[];

async function seconds(work: () => unknown, tries = 1): Promise<number> {
  const times = [];
  for (let round = 0; round < tries; round++) {
    const started = performance.now();
    await work();
    times.push((performance.now() - started) / 1000);
  }
  return median(times);
}

const median = (times: number[]) => times.sort((a, b) => a - b)[times.length >> 1];
const sum = (...names: string[]) => names.reduce((total, name) => total + took[name], 0);

function row(what: string, hand: number, ours: number, target: number): void {
  const verdict = `${(hand / ours).toFixed(2)} times as fast, and the target is ${target.toFixed(2)}`;
  console.log(`${what}: ${hand.toFixed(1)} s by hand, ${ours.toFixed(1)} s ours: ${verdict}`);
}

/** Runs the command. `at` gives the second at which its progress first matched. */
async function ours(args: string[], folder = cwd) {
  const USAGE_FILE = join(cwd, 'usage.json');
  const program = PHPMATRIX.toSpliced(1, 0, '--import', packageFile('e2e/bench/usage.mjs'));
  const started = performance.now();
  const now = () => (performance.now() - started) / 1000;
  const { child, ended } = start(folder, args, { program, env: { USAGE_FILE } });
  const seen = [];
  child.stderr.on('data', (text) => seen.push([text, now()]));
  const { code, out, err } = await ended;
  const total = now();
  expect(code, err + out).toBe(0);
  const at = (pattern: RegExp): number => seen.find(([text]) => pattern.test(text))[1];
  return { total, at, err, ...JSON.parse(readFileSync(USAGE_FILE, 'utf8')), run: await readRun(undefined, folder) };
}

const volumes = async () => (await engine.inventory.volumes()).map((name) => `${engine.namespace}-${name}`);
const builds = async () => (await engine.images.list({ 'phpmatrix.role': 'build' })).map(({ id }) => id);

beforeAll(async () => {
  git(cwd, 'clone', '--quiet', await realRepository(), checkout);
  for (const arch of ['amd64', 'i386']) hands[arch] = await byHand(arch, checkout);
  // Until it has looked once, git reads every file of a new clone again.
  git(checkout, 'status');
  await ours(['run', ...BOTH, '--no-coverage', ONE], checkout);
  before = [...(await volumes()), ...(await builds())];
  console.log(`${JOBS} cores of ${cpus()[0].model}, engine ${engine.info.version}, Node ${process.version}`);
}, 30 * 60_000);

afterAll(async () => {
  for (const hand of Object.values(hands)) hand.remove();
  const isNew = (name: string) => before && !before.includes(name);
  for (const id of (await builds()).filter(isNew))
    await docker
      .getImage(id)
      .remove()
      .catch(() => {});
  for (const name of (await volumes()).filter(isNew)) await docker.getVolume(name).remove();
  rmSync(cwd, { recursive: true });
}, 10 * 60_000);

test('cold', async () => {
  const { amd64, i386 } = hands;
  for (const [arch, hand] of Object.entries(hands)) {
    for (const step of ['configure', 'make']) took[`${step} ${arch}`] = await seconds(hand[step]);
    took[`test ${arch}`] = await seconds(() => hand.test('ext/date'));
    took[`capture ${arch}`] = await seconds(hand.capture);
  }
  cpSync(join(i386.out, 'all.info'), join(amd64.out, 'i386.info'));
  // genhtml stops at the files that generated parsers name, and that never existed.
  const page = (name: string) => amd64.sh(`genhtml -q --ignore-errors source -o /tmp/${name} /out/${name}.info`);
  took.merge = await seconds(() => amd64.sh('lcov -q -a /out/all.info -a /out/i386.info -o /out/both.info'));
  took.genhtml = await seconds(() => page('both'));
  const all = sum(...Object.keys(took));
  took['genhtml amd64'] = await seconds(() => page('all'));

  const cold = await ours(['run', ...BRANCH, ...BOTH, 'ext/date']);
  console.log(took, `\n${cold.err}`);
  for (const { id, arch, compile } of cold.run.record.cells) {
    expect.soft([compile.how, await statusLines(cold.run, id)]).toEqual(['clean', hands[arch].statuses()]);
    const theirs = parseLcov(hands[arch].tracefile(), arch);
    for (const [path, { lines }] of await readCoverage(cold.run, id))
      expect
        .soft([...lines.keys()].sort(), path)
        .toEqual([...(theirs.get(`/build/${path}`)?.lines.keys() ?? [])].sort());
  }
  row('Cold', all, cold.total, 2.5);
});

test('coverage capture and page', async () => {
  const tries = [];
  for (const _ of [1, 2, 3]) tries.push(await ours(['run', ...BRANCH, '--arch', 'amd64', 'ext/date']));
  row(
    'Coverage',
    sum('capture amd64', 'genhtml amd64'),
    median(tries.map(({ total, at }) => total - at(/collecting/))),
    7,
  );
});

test('merging', async () => {
  const names = (count: number) => Array.from({ length: count }, (_, at) => (at % 2 ? 'all.info' : 'i386.info'));
  const { sh, out } = hands.amd64;
  const hand = await seconds(() => sh(`cd /out && lcov -q -a ${names(32).join(' -a ')} -o theirs.info`));
  const merge = (count: number) => ours(['merge', ...names(count).map((name) => join(out, name)), '-o', 'ours.info']);
  const many = await merge(320);
  const tries = [await merge(32), await merge(32), await merge(32)];
  const [mine, theirs] = [join(cwd, 'ours.info'), join(out, 'theirs.info')].map((path) =>
    parseLcov(readFileSync(path, 'utf8'), path),
  );
  expect.soft([...mine.keys()].sort()).toEqual([...theirs.keys()].sort());
  for (const [path, { lines }] of theirs) expect.soft([...(mine.get(path)?.lines ?? [])], path).toEqual([...lines]);
  row('Merge', hand, median(tries.map(({ total }) => total)), 10);
  console.log(
    `  32 files take ${tries[0].mb.toFixed(0)} MB, and 320 take ${many.total.toFixed(1)} s and ${many.mb.toFixed(0)} MB`,
  );
});

test('nothing changed', async () => {
  const hand = await seconds(() => Object.values(hands).map((one) => one.testInNewContainer(ONE)), 5);
  row('Nothing changed', hand, await seconds(() => ours(['run', ...BOTH, '--no-coverage', ONE], checkout), 5), 1 / 2);
});

test('one edit', async () => {
  const change = () => `static const char *const edit_${randomUUID().slice(0, 8)} __attribute__((used)) = "";`;
  const touch = (path = FIVE[0]) => writeFileSync(join(checkout, path), `${change()}\n`, { flag: 'a' });
  const again = ({ sh, make, test: runTest }) => [sh(`echo '${change()}' >>${FIVE[0]}`), make(), runTest(ONE)];
  const hand = await seconds(() => Object.values(hands).map(again), 3);
  const args = [...BOTH, '--no-coverage', ONE];
  const compiled = ({ record }) =>
    expect(record.cells.map(({ status, compile }) => [status, compile.compiled])).toEqual(Array(2).fill(['passed', 1]));
  row(
    'One edit',
    hand,
    await seconds(async () => compiled(touch() ?? (await ours(['run', ...args], checkout)).run), 3),
    1 / 1.2,
  );
  const watch = watching(checkout, args);
  await watch.next();
  row('One edit with --watch', hand, await seconds(async () => compiled(touch() ?? (await watch.next())), 3), 1);
  watch.child.kill('SIGINT');
  await watch.ended;

  git(checkout, 'checkout', '.');
  for (const path of FIVE) touch(path);
  commitAll(checkout);
  const night = await ours(['run', ...BRANCH, '--arch', 'amd64', '--no-coverage', ONE]);
  expect(night.run.record.cells[0].compile).toMatchObject({ how: 'incremental', compiled: 5 });
  row('Next night', sum('configure amd64', 'make amd64'), night.at(/compiled 5/), 10);
});

test('the whole suite', async () => {
  const busy = () =>
    cpus().reduce((total, { times }) => total + times.user + times.nice + times.sys + times.irq, 0) / 1000;
  const earlier = busy();
  const { total, mb, cpu, run } = await ours(['run', '--arch', 'amd64', ...BRANCH]);
  const share = ((100 * cpu) / (busy() - earlier)).toFixed(1);
  console.log(
    `Whole suite: ${total.toFixed(0)} s. Our process: ${mb.toFixed(0)} MB, ${cpu.toFixed(1)} s of CPU, ${share}% of all`,
  );
  expect(run.record.cells[0].counts.passed).toBeGreaterThan(9000);
});

// Not i386, which many processors run themselves.
test('an emulated cell', async () => {
  const hand = await byHand('s390x', checkout);
  hands.s390x = hand;
  hand.configure();
  hand.make();
  const theirs = await seconds(() => hand.test('ext/date'));
  const { at, run } = await ours(['run', ...BRANCH, '--arch', 's390x', '--no-coverage', 'ext/date']);
  const [{ id, facts }] = run.record.cells;
  expect([facts.emulated, await statusLines(run, id)]).toEqual([true, hand.statuses()]);
  row('Emulated', theirs, at(/s390x +\d+ passed/) - at(/testing/), 1.5);
});

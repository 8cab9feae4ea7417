// What --per-test costs, and whether --affected misses a planted fault, for docs/performance.md.
// BENCH_SEED and BENCH_FAULTS choose the faults, and BENCH_SINCE=HEAD has them compared with a commit, not the record.
// BENCH_HISTORY names a php-src repository and its 8.2 branch, as FOLDER#REF.

import { spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { readCoverage, readResults, readRun } from '../../src/index.js';
import { isFailure, totalCount } from '../../src/results/test-status.js';
import { git, tempFolder } from '../../src/testing/folders.js';
import { PHPMATRIX, run, start, watching } from '../support/cli.js';
import { realRepository } from '../support/php-source.js';
import { measure } from './measure.js';

async function checkout(): Promise<string> {
  const cwd = tempFolder();
  git(cwd, 'clone', '--quiet', '--shared', await realRepository(), '.');
  return cwd;
}

test('the whole suite', async () => {
  const cwd = await checkout();
  await run(cwd, ['--arch', 'amd64', 'ext/date/tests/002.phpt']);
  const USAGE_FILE = join(tempFolder(), 'usage.json');
  const options = {
    program: PHPMATRIX.toSpliced(1, 0, '--import', packageFile('e2e/bench/usage.mjs')),
    env: { USAGE_FILE },
  };
  const runs = [];
  for (const flags of [[], ['--per-test']]) {
    await measure(`run ${flags}`, 1, async () => runs.push(await run(cwd, ['--arch', 'amd64', ...flags], options)));
    console.log(runs.at(-1).cells[0].counts, runs.at(-1).cells[0].coverage, readFileSync(USAGE_FILE, 'utf8'));
  }
  console.log(`The record has ${statSync(join(runs[1].folder, 'cells/local-amd64/test-map.gz')).size} bytes`);
  expect.soft(runs[1].cells[0].counts).toEqual(runs[0].cells[0].counts);
});

/** The newest commits to C files that can be undone in the recorded tree, each as the commit that lacks it. */
function* withoutEach(cwd: string, history: string, ref: string) {
  const seen = new Set();
  for (const line of git(history, 'log', '--format=%H %s', '--no-merges', ref, '--', '*.c', '*.h').split('\n')) {
    // A fix that was picked onto another branch has come back through a merge.
    if (seen.size === seen.add(line.slice(41)).size) continue;
    const commit = line.slice(0, 40);
    const shown = spawnSync('git', ['show', '--format=', commit, '--', ':!NEWS', ':!UPGRADING'], { cwd: history });
    const input = shown.stdout;
    // A partial clone lacks the largest files.
    if (
      shown.status !== 0 ||
      spawnSync('git', ['apply', '--cached', '--reverse', '--recount'], { cwd, input }).status !== 0
    )
      continue;
    const base = git(cwd, 'commit-tree', '-m', 'before', git(cwd, 'write-tree'));
    git(cwd, 'reset', '--quiet');
    yield { commit, base };
  }
}

// With the record that the test above leaves in the cache.
test.runIf(process.env.BENCH_HISTORY)('real commits', async () => {
  const [history, ref] = process.env.BENCH_HISTORY.split('#');
  const cwd = await checkout();
  const tree = git(cwd, 'rev-parse', 'HEAD^{tree}');
  const argsFor = (base: string) => {
    git(cwd, 'update-ref', 'HEAD', git(cwd, 'commit-tree', '-m', 'after', '-p', base, tree));
    return ['--arch', 'amd64', '--no-coverage', '--affected', base];
  };
  const choices = [];
  for (const { commit, base } of withoutEach(cwd, history, ref)) {
    // Only the choice is wanted.
    const out = join(tempFolder(), 'run');
    const { child, ended } = start(cwd, ['run', ...argsFor(base), '--out', out]);
    const field = (name: string) =>
      vi.waitUntil(async () => (await readRun(out).catch(() => undefined))?.record.cells[0][name], {
        timeout: 60_000,
        interval: 20,
      });
    await field('facts');
    const started = performance.now();
    const { leftOut, reasons } = await field('affected');
    const ms = Math.round(performance.now() - started);
    child.kill('SIGINT');
    await ended;
    const reached = Math.max(0, ...reasons.filter(({ path }) => path).map(({ tests }) => tests));
    const isBuilt = reasons.some(({ path, why }) => /\.[ch]$/.test(path) && !why.includes('does not compile'));
    console.log(
      commit.slice(0, 10),
      `${leftOut} left out, ${reached} reached, chosen in ${ms} ms`,
      isBuilt ? '' : '(not built)',
    );
    if (isBuilt && choices.push({ base, leftOut, ms }) === 23) break;
  }
  const ranked = (name: string, share: number) =>
    choices.toSorted((a, b) => a[name] - b[name])[Math.floor(choices.length * share)];
  console.log(`The median choice took ${ranked('ms', 0.5).ms} ms`);
  for (const [what, share] of Object.entries({ median: 0.5, 'best quartile': 0.75 })) {
    const { base, leftOut } = ranked('leftOut', share);
    if (leftOut === 0) console.log(`The ${what} commit reaches the whole suite`);
    else await measure(`the ${what} commit`, 1, async () => console.log((await run(cwd, argsFor(base))).out));
  }
});

const TESTS = [
  'ext/json',
  'ext/standard/tests/url',
  'ext/standard/tests/{versioning,strings/{crc32,md5,sha1,pack,soundex,metaphone}*}',
  'ext/hash/tests/{md,sha,adler,crc,fnv,joaat}*',
];
const FILES = `ext/json/json_encoder.c ext/json/json.c ext/json/php_json.h ext/standard/url.c ext/standard/base64.c
  ext/standard/versioning.c ext/standard/md5.c ext/standard/sha1.c ext/standard/pack.c ext/standard/soundex.c
  ext/standard/metaphone.c ext/standard/http.c ext/standard/crc32.c ext/hash/hash_md.c ext/hash/hash_sha.c ext/hash/hash_joaat.c
  ext/hash/hash_fnv.c ext/hash/hash_adler32.c ext/hash/php_hash_fnv.h ext/hash/php_hash_crc32_tables.h`.split(/\s+/);
const NUMBER = /(?<![\w.'"\\[])(0x[\da-f]+|[1-9]\d*)(?=[ul]*\b[^.'"\]])/i;

/** Each fault flips the last bit of a number. Those in functions are on lines that ran. */
async function placesIn(cwd: string, recorded) {
  const [own, ...others] = await Promise.all(recorded.cells.map(({ id }) => readCoverage(recorded, id)));
  return FILES.flatMap((path) =>
    readFileSync(join(cwd, path), 'latin1')
      .replace(/\/\*.*?\*\//gs, (comment) => comment.replace(/[^\n]/g, ' '))
      .split('\n')
      .flatMap((text, at) => {
        const hits = [own, ...others].map((coverage) => coverage.get(path)?.lines.get(at + 1));
        const isData = /^[\s\dA-Fa-fxUL,{}-]+$/.test(text) || /^\s*#\s*define/.test(text);
        if (!NUMBER.test(text) || !(hits.some(Boolean) || isData)) return [];
        const inCode = hits.every(Boolean) ? 'function' : 'platform';
        const kind = path.endsWith('.h') ? 'header' : text.includes('define') ? 'macro' : isData ? 'table' : inCode;
        return { path, at, kind, column: NUMBER.exec(text).index };
      }),
  );
}

test('planted faults', async () => {
  const cwd = await checkout();
  const recorded = await run(cwd, ['--arch', 'amd64,i386', '--per-test', ...TESTS]);
  expect(recorded.code, recorded.log).toBe(0);
  const places = await placesIn(cwd, recorded);
  const kinds = [...new Set(places.map(({ kind }) => kind))];
  let state = Number(process.env.BENCH_SEED ?? 1);
  const pick = (all) => {
    state = (state * 48271) % 2147483647;
    return all[state % all.length];
  };
  // i386 is the cell whose record a 64-bit developer could not do without.
  const args = ['--arch', 'i386', '--no-coverage', '--timeout', '3', ...TESTS];
  const watchers = [
    watching(cwd, args),
    watching(cwd, [...args, '--affected', ...(process.env.BENCH_SINCE ? [process.env.BENCH_SINCE] : [])]),
  ];
  await Promise.all(watchers.map(({ next }) => next()));
  const tally = { faults: 0, noticed: 0, missed: 0, shares: [] };
  let undo = () => {};
  for (let round = 0; tally.faults < Number(process.env.BENCH_FAULTS ?? 50); round++) {
    const { path, at, kind, column } = pick(places.filter((one) => one.kind === kinds[round % kinds.length]));
    undo();
    const text = readFileSync(join(cwd, path), 'latin1');
    const lines = text.split('\n');
    const flipped = (number: string) =>
      (/^0x/i.test(number) ? '0x' : '') + (BigInt(number) ^ 1n).toString(/^0x/i.test(number) ? 16 : 10);
    lines[at] = lines[at].slice(0, column) + lines[at].slice(column).replace(NUMBER, flipped);
    writeFileSync(join(cwd, path), lines.join('\n'), 'latin1');
    undo = () => writeFileSync(join(cwd, path), text, 'latin1');
    const [whole, affected] = await Promise.all(watchers.map(({ next }) => next()));
    const failures = async (one) =>
      (await readResults(one, 'local-i386')).flatMap(({ test: name, status }) => (isFailure(status) ? name : []));
    const [all, found] = [await failures(whole), await failures(affected)];
    const missed = all.filter((name) => !found.includes(name));
    const [ran, of] = [affected, whole].map(({ record }) => totalCount(record.cells[0].counts));
    console.log(
      `${kind} ${path}:${at + 1}: ${whole.record.status}, ${all.length} fail, ${ran} of ${of} ran, missed: ${missed.join(' ') || 'none'}`,
    );
    // It breaks the build, or run-tests.php itself.
    if (whole.record.status === 'incomplete') {
      expect.soft(affected.record.status, `${path}:${at + 1}`).toBe('incomplete');
      continue;
    }
    expect.soft(affected.record.cells[0].facts?.checksum).toBe(whole.record.cells[0].facts?.checksum);
    Object.assign(tally, {
      faults: tally.faults + 1,
      noticed: tally.noticed + Number(all.length > 0),
      missed: tally.missed + Number(missed.length > 0),
    });
    tally.shares.push(Math.round((100 * ran) / of));
  }
  console.log({ ...tally, shares: tally.shares.sort((a, b) => a - b).join() });
  expect(tally.missed).toBe(0);
});

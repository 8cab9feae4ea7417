import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseLcov } from '../../src/coverage/lcov/reader.js';
import { readCoverage } from '../../src/index.js';
import { tempFolder } from '../../src/testing/folders.js';
import { CASES, expectedLines, phpmatrix, run, statusLines } from '../support/cli.js';

const PHP = ['--php', 'debian:8.2'];

test('ext/json passes on six architectures, and the merged coverage has big-endian-only lines', async () => {
  const result = await run(tempFolder(), [
    '-f',
    'platforms',
    'ext/json',
    'ext/hash/tests/sha3.phpt',
    'ext/standard/tests/strings/pack_float.phpt',
  ]);
  expect(result.code, result.log).toBe(0);
  expect(
    result.cells.map(({ arch, facts, counts }) => [arch, facts?.intSize, facts?.endian, counts.passed > 70]),
  ).toEqual([
    ['amd64', 8, 'little', true],
    ['i386', 4, 'little', true],
    ['arm64', 8, 'little', true],
    ['armhf', 4, 'little', true],
    ['ppc64le', 8, 'little', true],
    ['s390x', 8, 'big', true],
  ]);
  const path = 'ext/standard/pack.c';
  const merged = parseLcov(readFileSync(join(result.folder, 'coverage/8.2.info'), 'utf8'), 'merged').get(path);
  const little = await Promise.all(result.cells.slice(0, 5).map(({ id }) => readCoverage(result, id)));
  const onlyBig = [...(merged?.lines ?? [])].filter(
    ([line, hits]) => hits > 0 && little.every((one) => !one?.get(path)?.lines.has(line)),
  );
  expect(onlyBig.length).toBeGreaterThan(10);
});

test("ext/date on s390x has run-tests.php's own results", async () => {
  const result = await run(tempFolder(), [...PHP, '--arch', 's390x', '--no-coverage', 'ext/date']);
  expect(await statusLines(result, '8.2-s390x'), result.log).toEqual(expectedLines('8.2-s390x'));
});

test('repro blames the byte order, and proves its guard', async () => {
  const args = [
    'repro',
    ...PHP,
    '--arch',
    'amd64,arm64,s390x',
    '--json',
    join(CASES, 'platform/machine_byte_order.phpt'),
  ];
  const { out, err } = await phpmatrix(tempFolder(), args);
  expect(JSON.parse(out).tests, err).toMatchObject([
    { cause: { fact: 'endian', value: 'big' }, guard: expect.stringContaining('little-endian only') },
  ]);
});

test('Debian 13 has riscv64', async () => {
  const result = await run(tempFolder(), [...PHP, '--distro', 'trixie', '--arch', 'riscv64', 'ext/json']);
  expect(result.cells, result.log).toMatchObject([{ status: 'passed', facts: { distro: 'trixie', intSize: 8 } }]);
  expect(result.cells[0].coverage?.lines.hit).toBeGreaterThan(10_000);
});

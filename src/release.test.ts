// Whatever was written against the first release, or by it, keeps working. e2e/release.test.ts has the part that needs an engine.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as api from './index.js';
import { History } from './store/history/history.js';
import { phpmatrix } from './testing/cli.js';
import { copyOfRelease, released } from './testing/release.js';
import { cellWith, sampleNight } from './testing/sample-night.js';

const contract = JSON.parse(released('contract.json'));
const own = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');
const lacking = (then: string[], now: string[]) => then.filter((name) => !now.includes(name));

test.each(Object.entries<string[]>(contract.commands))('%s has its arguments and flags', async (name, words) => {
  const { code, out } = await phpmatrix('.', ...name.split(' '), '--help');
  const help = out.replace(/\s+/g, ' ');
  const isThere = (word: string): boolean => {
    const [flag, choice] = word.split('=');
    if (choice)
      return new RegExp(`${flag} <[^)]*choices:[^)]*"${choice}"`).test(help.replace(/\((?!choices)[^)]*\)/g, ''));
    // An argument that was required may have become optional.
    return word.startsWith('-') ? help.includes(` ${word} `) : help.includes(` ${word.replace(/\W/g, '')} `);
  };
  expect(code).toBe(0);
  expect(words.filter((word) => !isThere(word))).toEqual([]);
});

test('the package has its exports and their types', () => {
  expect(lacking(contract.exports, Object.keys(api))).toEqual([]);
  expect(lacking(contract.types, own('index.ts').match(/\w+(?=,| \})/g))).toEqual([]);
});

test('the schema has its keys', () => {
  const keysOf = (schema, path = ''): string[] => [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, value]) => [
      path + key,
      ...keysOf(value, `${path}${key}.`),
    ]),
    ...[...(schema.anyOf ?? []), schema.items].filter(Boolean).flatMap((form) => keysOf(form, path)),
    ...(schema.additionalProperties ? keysOf(schema.additionalProperties, `${path}*.`) : []),
  ];
  expect(lacking(contract.matrixKeys, keysOf(JSON.parse(own('../schema.json'))))).toEqual([]);
});

test.each(['every-key', 'extension', 'library', 'nightly', 'phpt', 'platforms', 'pull-request', 'quickstart'])(
  'its matrix %s gives the same cells',
  async (name) => {
    const cwd = copyOfRelease();
    const php = name === 'every-key' ? [] : ['--php', '8.2'];
    const { out, err } = await phpmatrix(join(cwd, 'matrices'), 'plan', '-f', `${name}.yml`, ...php, '--json');
    expect(JSON.parse(out || '{}'), err).toMatchObject(JSON.parse(released(`said/plan-${name}.json`, cwd)));
  },
);

test.each([
  ['report', ['run']],
  ['skips', ['run']],
  ['untested', ['run']],
  ['compare', ['history/latest', 'run']],
  ['merge', ['run', '-o', 'merged']],
])('%s says of its run all that it said', async (command, args) => {
  const cwd = copyOfRelease();
  const { out, err } = await phpmatrix(cwd, command, ...args, '--json');
  const then = JSON.parse(released(`said/${command}.json`, cwd));
  if (command === 'merge') then.id = expect.any(String);
  // A run keeps the folder that it was started in.
  if (then.invocation) then.invocation.cwd = '/srv/demo';
  expect(JSON.parse(out || '{}'), err).toMatchObject(then);
});

test.each(['junit', 'tap', 'lcov', 'cobertura', 'clover'])('its run gives the same %s', async (format) => {
  const { out } = await phpmatrix(copyOfRelease(), 'report', 'run', '--format', format);
  expect(out).toBe(released(`said/run.${format}`));
});

test('the API reads its run whole', async () => {
  const run = await api.readRun(join(copyOfRelease(), 'run'));
  const lines = released('run/cells/8.2-i386/results.jsonl').trim().split('\n');
  expect(run.record).toEqual(JSON.parse(released('run/run.json')));
  expect(await api.readResults(run, '8.2-i386')).toMatchObject(lines.map((line) => JSON.parse(line)));
  expect(String(await api.readArtefact(run, '8.2-i386', 'tests/wide.phpt', 'out'))).toBe('4');
  expect([...api.formatLcov(await api.readCoverage(run, '8.2-i386'))].join('')).toBe(
    released('run/cells/8.2-i386/coverage.info'),
  );
  expect(api.exitCodeOf(run.record)).toBe(1);
});

test('its history opens whole, and takes another night', async () => {
  const folder = join(copyOfRelease(), 'history');
  const { nights } = await History.open(folder, 14, expect.fail);
  expect(nights).toEqual(nights.map(({ id }) => JSON.parse(released(`history/nights/${id}.json`))));
  expect(nights.map(({ status }) => status)).toEqual(['passed', 'failed']);
  const { history, warnings } = await sampleNight(folder, { '8.2-i386': cellWith('passed') });
  expect(history.nights).toHaveLength(3);
  expect(warnings).toEqual([]);
});

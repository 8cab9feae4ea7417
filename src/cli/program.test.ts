import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { phpmatrix } from '../testing/cli.js';
import { miniaturePhp, tempFolder } from '../testing/folders.js';
import { ProgressLine } from './progress/line.js';
import { plainProgress } from './progress/plain.js';

test('plan lists cells without the network', async () => {
  const { code, out } = await phpmatrix(
    tempFolder(),
    'plan',
    '--php',
    '8.2, git:master',
    '--arch',
    'amd64',
    '--arch',
    'i686',
    '--cell',
    '{8.2,master}-i386',
    '--json',
  );
  expect(code).toBe(0);
  expect(JSON.parse(out).cells).toMatchObject([
    { id: '8.2-i386', php: '8.2', arch: 'i386', build: 'default', mode: 'plain' },
    { id: 'master-i386', source: 'git:master' },
  ]);
});

test('a range needs the release site, and the error offers a way round', async () => {
  expect(await phpmatrix(tempFolder(), 'plan', '--php', '>=8.1')).toMatchObject({
    code: 3,
    err: expect.stringContaining('debian:8.2'),
  });
});

test.each([
  [['run', '--php', '8.2', '--arch', 'i368'], '--arch  unknown architecture "i368"\n  Did you mean "i386"?'],
  [['run', '--php', ''], '--php  no value given'],
  [['run', '--php', '8.2', ''], 'an empty path was given'],
  [['run', '--jobs', '0'], 'Give a whole number from 1'],
  [['run', '--timeout', '1.5'], 'Give a whole number from 1'],
  [['run', '-f', 'gone.yml'], 'there is no matrix file gone.yml'],
  [['run', '--arhc', 'i386'], 'Did you mean --arch?'],
  [['run'], 'no PHP to test'],
  [['run', '--failed'], 'there is no run in'],
  [['run', '--failed', 'ext/date'], '--failed chooses the tests itself'],
  [['repro', '--php', '8.2'], 'no test to reproduce'],
  [['repro', '--from', 'gone.log'], 'there is no file or run gone.log'],
  [['repro', 'a.phpt', '--ignore-skipif', '--write'], 'cannot be used with'],
  [['repro', 'a.phpt', '--repeat', '0'], 'Give a whole number from 1'],
  [['skips', '--arch', 'i386'], 'Add --verify'],
  [['shell', 'nonsense'], 'there is no cell "nonsense"'],
  [['eval', '--php', '8.2', 'gone.php'], 'there is no file gone.php'],
  [['bisect', 'a.phpt', '--cell', 'master-i386'], "required option '--good <ref>'"],
  [['run', '--fail-under', '101'], 'Give a percentage from 0 to 100'],
  [['report'], 'there is no run in'],
  [['report', '--format', 'pdf'], 'Allowed choices are text, html, junit'],
  [['report', '--open', '--format', 'tap'], '--open shows the page, and not tap'],
  [['report', '-o', 'junit.xml'], '-o needs a format'],
  [['merge', 'gone.info'], 'there is no file or run gone.info'],
  [['merge', '.'], '. is a folder, and not a run'],
  [['untested'], 'there is no run in'],
  [['scaffold', 'intdiv'], 'no PHP to test'],
  [['doctor', '--fix', '--stop'], '--stop undoes --fix'],
  [['rnu'], 'Did you mean run?'],
  [[], 'Usage: phpmatrix'],
])('%j is bad usage', async (args, message) => {
  expect(await phpmatrix(tempFolder(), ...args)).toEqual({ code: 2, out: '', err: expect.stringContaining(message) });
});

test("PHP's own suite never passes in the name of a library", async () => {
  const { code, err } = await phpmatrix(tempFolder({ 'composer.json': '{}' }), 'run', '--php', 'debian:8.2');
  expect([code, err]).toEqual([2, expect.stringContaining('does not use PHPUnit')]);
});

describe('init', () => {
  test('writes a file that plans, at the root of a checkout, and never overwrites it', async () => {
    const root = tempFolder(miniaturePhp());
    const cwd = join(root, 'ext/date');
    expect((await phpmatrix(cwd, 'init', '--arch', 'amd64,i386', 'tests')).code).toBe(0);
    const written = readFileSync(join(root, 'phpmatrix.yml'), 'utf8');
    expect(JSON.parse((await phpmatrix(root, 'plan', '--json')).out)).toMatchObject({
      cells: [{ id: 'local-amd64' }, { id: 'local-i386' }],
      tests: ['./ext/date/tests'],
    });
    expect(
      JSON.parse(readFileSync(join(root, /\$schema=(.*)/.exec(written)?.[1] ?? ''), 'utf8')).properties,
    ).toHaveProperty('matrix');
    expect(await phpmatrix(cwd, 'init')).toMatchObject({ code: 2, err: expect.stringContaining('already exists') });
    expect(readFileSync(join(root, 'phpmatrix.yml'), 'utf8')).toBe(written);
  });

  test('quotes what YAML would misread', async () => {
    const root = tempFolder();
    await phpmatrix(root, 'init', '--php', '8.10', '*.phpt', 'a, b');
    expect(JSON.parse((await phpmatrix(root, 'plan', '--json')).out)).toMatchObject({
      cells: [{ php: '8.10' }, {}],
      tests: ['*.phpt', 'a, b'],
    });
  });
});

test('plain progress gives a line per phase, then repeats with the time left', () => {
  const stderr = new PassThrough();
  let now = 0;
  const { listen } = plainProgress({ stderr }, () => now);
  listen({ type: 'planned', folder: '', steps: [{ id: 'b', title: 'build' }] });
  for (let done = 0; done < 20; done++, now += 1000)
    listen({ type: 'progress', step: 'b', text: 'compiling', done, total: 60 });
  listen({ type: 'finished', step: 'b', outcome: 'ok', text: 'done' });
  expect(String(stderr.read())).toBe(
    '[    0s] build  compiling 0/60\n[   15s] build  compiling 15/60, 45s left\n[   20s] build  done\n',
  );
});

test('no time left is shown while the pace keeps changing', () => {
  const line = new ProgressLine();
  const shown = Array.from({ length: 30 }, (_, second) =>
    line.describe({ text: 'testing', done: second ** 2, total: 5000 }, second * 1000),
  );
  expect(shown.filter((text) => text.includes('left'))).toEqual([]);
});

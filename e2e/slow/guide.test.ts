import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { git } from '../../src/testing/folders.js';
import { CASES, phpmatrix } from '../support/cli.js';
import { edit } from '../support/php-source.js';
import { plantBranch } from '../support/planted-branch.js';
import { onTerminal } from '../support/terminal.js';

const GUIDE = readFileSync(packageFile('docs/guide.md'), 'utf8');
const PROMPT = /^(local-i386 \/php\$ |\(gdb\) )(.*)/;
const root = realpathSync(mkdtempSync(join(tmpdir(), 'phpmatrix-')));
let planted: Awaited<ReturnType<typeof plantBranch>>;

/** Commit ids depend on Debian's patch release, and the width of a column on its longest entry. */
const comparable = (line: string) =>
  line
    .replace(/\b[0-9a-f]{10}\b/g, 'ID')
    .replace(/\s+/g, ' ')
    .trim();

/** The commands under a heading of the guide, each with the lines shown below it. */
function commandsUnder(heading: string) {
  const section = GUIDE.split(/^## /m).find((text) => text.startsWith(heading)) ?? '';
  const blocks = [...section.matchAll(/```console\n(.*?)```/gs)].map((match) => match[1]).join('');
  const commands = blocks
    .split(/^\$ phpmatrix /m)
    .slice(1)
    .map((text) => {
      const [line, ...shown] = text.split('\n');
      const args = line.match(/'[^']*'|\S+/g)?.map((word) => word.replace(/^'|'$/g, '')) ?? [];
      return { args, shown: shown.filter((one) => one !== '' && one !== '…') };
    });
  expect(commands).not.toEqual([]);
  return commands;
}

async function follow({ args, shown }: { args: string[]; shown: string[] }) {
  const { code, out, err } = await phpmatrix(root, args);
  const wanted = shown.map(comparable);
  let next = 0;
  for (const line of out.split('\n')) if (comparable(line) === wanted[next]) next++;
  expect(wanted.slice(next), err + out).toEqual([]);
  return { code, out, err };
}

beforeAll(async () => {
  planted = await plantBranch(root);
  // The real runner's log, with colours as on a terminal, and stamped as GitHub Actions does.
  const runner = `php run-tests.php -q --show-diff ${planted.test} ext/standard/tests/math/abs.phpt`;
  const { out, err } = await phpmatrix(root, ['shell', 'local-i386', '--', 'script', '-qc', runner, '/dev/null']);
  expect(out, err).toContain('\x1b[1;31mFAIL');
  writeFileSync(join(root, 'ci.log'), `\ufeff${out.replace(/(?<=^|\n)/g, '2026-03-01T10:00:00.1234567Z ')}`);
});

afterAll(() => rmSync(root, { recursive: true }));

test('Reproduce it', async () => {
  const [repro, evaluate] = commandsUnder('Reproduce it');
  expect([(await follow(repro)).code, (await follow(evaluate)).code]).toEqual([1, 0]);
});

test('Find the commit', async () => {
  const state = () => [git(root, 'status', '--porcelain', '--branch'), git(root, 'for-each-ref'), git(root, 'reflog')];
  const before = state();
  const { code, out, err } = await follow(commandsUnder('Find the commit')[0]);
  expect([code, out.trim().slice(0, 10)]).toEqual([0, planted.guilty.slice(0, 10)]);
  expect(out).toContain(`skip   ${planted.uncompilable.slice(0, 10)}`);
  expect(err).not.toContain('configuring');
  expect(state()).toEqual(before);

  const wrong = await phpmatrix(root, ['bisect', planted.test, '--cell', 'local-amd64', '--good', 'master']);
  expect([wrong.code, wrong.err]).toEqual([2, expect.stringContaining('the test does not fail at --bad')]);
});

test('Debug it', async () => {
  const [{ args, shown }] = commandsUnder('Debug it');
  const shell = onTerminal(root, args);
  const literally = (text: string) => new RegExp(text.replace(/[^\w ]/g, '\\$&'));
  for (const line of shown) {
    const [, prompt = line, typed] = PROMPT.exec(line) ?? [];
    await shell.see(literally(prompt), 5 * 60_000);
    if (typed) shell.type(`${typed}\r`);
  }
  expect((await shell.ended).code).toBe(1);
});

test('Fix it', async () => {
  const [, path, from, to] = /```diff\n--- (.*)\n-(.*)\n\+(.*)/.exec(GUIDE) ?? [];
  edit(root, path, from, to);
  expect((await follow(commandsUnder('Fix it')[0])).code).toBe(0);
});

test('When the test is wrong', async () => {
  cpSync(join(CASES, 'platform/year2038.phpt'), join(root, 'ext/date/tests/year2038.phpt'));
  await follow(commandsUnder('When the test is wrong')[0]);
  expect(readFileSync(join(root, 'ext/date/tests/year2038_32bit.phpt'), 'utf8')).toMatch(
    /PHP_INT_SIZE != 4.*float\(2147483648\)/s,
  );
});

// The two whole folders take minutes, so this checks every finding that the guide lists, and not its totals.
test('What guards hide', async () => {
  const [run, skips] = commandsUnder('What guards hide');
  // Named one by one, they would bring the extensions that the folders do not.
  const tests = ['--ext', 'minimal', ...new Set(skips.shown.join('\n').match(/\S+\.phpt/g))];
  expect(
    (await follow({ args: [...run.args.filter((word) => !word.startsWith('ext/')), ...tests], shown: [] })).code,
  ).toBe(0);
  await follow({ args: skips.args, shown: skips.shown.filter((line) => !/804|44 tests|: 78/.test(line)) });
});

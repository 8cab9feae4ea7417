import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageFile } from '../../src/core/files/package-files.js';
import { commitAll, git, tempFolder } from '../../src/testing/folders.js';
import { CASES, cellFile, phpmatrix, run, statusLines } from '../support/cli.js';

const QUICKSTART = ['--php', 'debian:8.2', '--arch', 'amd64,i386'];
const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, stdio: 'pipe' }).toString();

/** Packing builds the package anew, which other tests must not see. */
function copyOfProject() {
  const copy = tempFolder();
  for (const path of git(packageFile('.'), 'ls-files', '--cached', '--others', '--exclude-standard').split('\n')) {
    if (existsSync(packageFile(path))) cpSync(packageFile(path), join(copy, path));
  }
  return copy;
}

function install(from: string) {
  const cwd = tempFolder({ 'package.json': '{}' });
  npm(cwd, 'install', '--prefer-offline', '--allow-git=all', from);
  return { cwd, program: [join(cwd, 'node_modules/.bin/phpmatrix')] };
}

test('installed from npm pack, it runs tests and writes the page', async () => {
  const packed = copyOfProject();
  symlinkSync(packageFile('node_modules'), join(packed, 'node_modules'));
  const name = npm(packed, 'pack').trim().split('\n').at(-1) ?? '';
  const { cwd, program } = install(join(packed, name));
  const result = await run(cwd, [...QUICKSTART, 'ext/date/tests/002.phpt'], { program });
  expect(result.code, result.log).toBe(0);
  expect(result.out).toMatch(/PASSED in 2 cells/);
  expect(existsSync(join(result.folder, 'report/index.html'))).toBe(true);
});

test('the generated workflow installs the command with no variable set, as for a fork', async () => {
  const cwd = tempFolder({ '.git/HEAD': '', 'phpmatrix.yml': 'matrix: { php: debian:8.2, arch: i386 }' });
  await phpmatrix(cwd, ['init', '--ci', 'github']);
  const { steps } = parse(readFileSync(join(cwd, '.github/workflows/phpmatrix.yml'), 'utf8')).jobs.plan;
  const script = `${steps.find(({ name }) => name === 'Install phpmatrix').run}\nphpmatrix run ext/date/tests/002.phpt`;
  const PATH = process.env.PATH.split(':')
    .filter((folder) => !existsSync(join(folder, 'phpmatrix')))
    .join(':');
  const env = { PATH, PHPMATRIX_PACKAGE: '', GITHUB_PATH: join(cwd, 'path'), TMPDIR: tempFolder() };
  const { code, out, err } = await phpmatrix(cwd, ['-ec', script], { program: ['bash'], env });
  expect([code, out], err).toEqual([0, expect.stringMatching(/added \d+ packages.*PASSED.*report.index.html/s)]);
});

test('installed from a git URL, it finds the test that fails only on 32-bit', async () => {
  const repository = copyOfProject();
  commitAll(repository);
  const { cwd, program } = install(`git+file://${repository}`);
  const result = await run(cwd, [...QUICKSTART, '--no-coverage', join(CASES, 'platform')], { program });
  expect(result.code, result.log).toBe(1);
  const names = ['machine_byte_order', 'needed_guard', 'needless_guard', 'never_runs', 'year2038'];
  const lines = (...statuses: string[]) => statuses.map((status, n) => `${status}\tplatform/${names[n]}.phpt`).sort();
  expect(await statusLines(result, '8.2-amd64')).toEqual(lines('passed', 'passed', 'passed', 'skipped', 'passed'));
  expect(await statusLines(result, '8.2-i386')).toEqual(lines('passed', 'skipped', 'skipped', 'skipped', 'failed'));
  expect(result.out).toContain(
    'FAILED platform/year2038.phpt in 8.2-i386\n  | 001+ float(2147483648)\n  | 001- int(2147483648)',
  );
  expect(cellFile(result, '8.2-i386', 'failures/platform/year2038.phpt.out')).toBe('float(2147483648)');
  expect(existsSync(join(result.folder, 'coverage'))).toBe(false);

  const script = "import('phpmatrix').then(async (api) => console.log((await api.readRun()).record.status))";
  expect((await phpmatrix(cwd, ['-e', script], { program: [process.execPath] })).out).toBe('failed\n');
});

test('npm start passes a command through, in the folder where it was typed', async () => {
  const cwd = tempFolder({ 'phpmatrix.yml': 'matrix: { php: 8.2, arch: i386 }' });
  const { out } = await phpmatrix(cwd, ['--prefix', packageFile('.'), '--silent', 'start', '--', 'plan', '--json'], {
    program: ['npm'],
  });
  expect(JSON.parse(out).cells).toMatchObject([{ id: '8.2-i386' }]);
});

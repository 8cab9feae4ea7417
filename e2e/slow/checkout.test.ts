import { randomUUID } from 'node:crypto';
import { lstatSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { readCoverage } from '../../src/index.js';
import { git, tempFolder } from '../../src/testing/folders.js';
import { cellFile, run } from '../support/cli.js';
import { docker } from '../support/engine.js';
import { edit, realRepository } from '../support/php-source.js';

const TEST = 'ext/date/tests/checkdate_basic1.phpt';
const CHECK = 'if (y < 1 || y > 32767 || !timelib_valid_date(y, m, d)) {';
/** Makes each edit one that no earlier run has built. */
const mark = () => `/* ${randomUUID()} */`;

const root = realpathSync(mkdtempSync(join(tmpdir(), 'phpmatrix-')));
const edited: string[] = [];

async function runHere(...args: string[]) {
  const result = await run(root, ['--arch', 'amd64', ...args, TEST]);
  for (const { compile } of result.cells) if (compile?.how === 'incremental') edited.unshift(compile.image);
  return result;
}

function fingerprint() {
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter(
    (path) => !path.startsWith('.phpmatrix'),
  );
  return paths.map((path) => `${path} ${lstatSync(join(root, path)).ctimeMs}`).join('\n');
}

beforeAll(async () => {
  git(root, 'clone', '--quiet', '--shared', await realRepository(), '.');
  const result = await runHere('--no-coverage');
  expect(result.cells, result.log).toMatchObject([
    { id: 'local-amd64', status: 'passed', facts: { commit: git(root, 'rev-parse', 'HEAD'), dirty: false } },
  ]);
});

afterEach(() => {
  git(root, 'checkout', '.');
});

afterAll(async () => {
  rmSync(root, { recursive: true });
  for (const image of edited) await docker.getImage(image).remove();
});

test('an uncommitted edit recompiles one file and fails its test, and undoing it passes again', async () => {
  edit(root, 'ext/date/php_date.c', CHECK, `if (y > 0) { ${mark()}`);
  const before = fingerprint();
  const broken = await runHere();
  expect(broken.code, broken.log).toBe(1);
  expect(broken.cells).toMatchObject([{ compile: { how: 'incremental', compiled: 1 }, facts: { dirty: true } }]);
  expect(cellFile(broken, 'local-amd64', 'build.log').match(/^CC .*/gm)).toEqual(['CC ext/date/php_date.c']);
  expect(fingerprint() === before).toBe(true);
  expect(git(root, 'status', '--porcelain', '--ignored')).toBe('M ext/date/php_date.c\n!! .phpmatrix/');
  // Only what the checkout has is reported: a parser's grammar, and not the C file that the build made of it.
  const coverage = await readCoverage(broken, 'local-amd64');
  expect(['y', 'c'].map((end) => coverage?.has(`Zend/zend_language_parser.${end}`))).toEqual([true, false]);

  git(root, 'checkout', '.');
  edit(root, TEST, '--TEST--\n', '--TEST--\nEdited: ');
  const reverted = await runHere('--no-coverage');
  expect(reverted.cells, reverted.log).toMatchObject([{ status: 'passed', compile: { how: 'cached', compiled: 0 } }]);
  expect(cellFile(reverted, 'local-amd64', 'tests.log')).toContain('PASS Edited: ');
});

test('--diff lists the changed lines that no cell ran or only some, and the build keeps its warnings', async () => {
  const added = [
    `if (y == 31000) { ${mark()}`,
    '\tRETURN_TRUE;',
    '}',
    '#if SIZEOF_ZEND_LONG == 4',
    'y += y << 40 != 0 && 0;',
    '#endif',
    '#ifdef PHP_WIN32',
    'Sleep(1);',
    '#endif',
  ];
  edit(root, 'ext/date/php_date.c', CHECK, `${added.join('\n\t')}\n\t${CHECK}`);
  const result = await runHere('--arch', 'i386', '--diff', 'HEAD', '--fail-under', '60');
  const first = Number(git(root, 'grep', '-hn', 'y == 31000', 'ext/date').split(':')[0]);
  expect(result.record, result.log).toMatchObject({
    status: 'failed',
    cells: [{ status: 'passed' }, { status: 'passed' }],
    patch: {
      local: {
        lines: { hit: 2, found: 4 },
        notRun: [{ from: first + 1 }, { from: first + 7, uncompiled: true }],
        partlyRun: [{ path: 'ext/date/php_date.c', from: first + 4, cells: ['local-i386'] }],
      },
    },
  });
  expect([result.code, result.out]).toEqual([
    1,
    expect.stringContaining('50.0% of the changed lines ran, but 60% must'),
  ]);
  const warned = (cell: string) => cellFile(result, cell, 'warnings.jsonl').includes('shift-count-overflow');
  expect([warned('local-amd64'), warned('local-i386')]).toEqual([false, true]);
});

test('an edited header recompiles the files that include it', async () => {
  edit(
    root,
    'ext/date/php_date.h',
    '#define PHP_DATE_H',
    `#define PHP_DATE_H\n#define timelib_valid_date(y, m, d) 0 ${mark()}`,
  );
  edit(
    root,
    'ext/date/php_date.h',
    '#define timelib_valid_date',
    '#include "lib/timelib.h"\n#define timelib_valid_date',
  );
  const result = await runHere('--no-coverage');
  expect(result.cells, result.log).toMatchObject([{ status: 'failed', compile: { how: 'incremental' } }]);
  expect(result.cells[0].compile?.compiled).toBeLessThan(20);
});

test("a failed build shows the compiler's error, and the other cells go on", async () => {
  edit(root, 'ext/date/php_date.c', CHECK, 'if (no_such_variable) {');
  const result = await runHere('--php', '.,debian:8.2', '--no-coverage');
  expect(result.code).toBe(3);
  expect(result.cells).toMatchObject([{ status: 'error', facts: null, counts: { missing: 1 } }, { status: 'passed' }]);
  expect(result.out).toMatch(/make failed\n +ext\/date\/php_date\.c:\d+:\d+: error: 'no_such_variable' undeclared/);
  expect(result.out.split('\n').length).toBeLessThan(30);
});

test("a binary whose integer size is not the platform's runs no test", async () => {
  edit(root, 'main/main.c', '"PHP_INT_SIZE", SIZEOF_ZEND_LONG', `"PHP_INT_SIZE", 4 ${mark()}`);
  const result = await runHere();
  expect([result.code, result.cells[0].counts.missing]).toEqual([3, 1]);
  expect(result.out).toContain('its integers have 4 bytes, but those of amd64 have 8');
});

test('git: builds the commit, not the edits beside it', async () => {
  edit(root, 'ext/date/php_date.c', CHECK, 'this would not compile');
  const result = await run(tempFolder(), ['--php', 'git:master', '--arch', 'amd64', '--no-coverage', TEST], {
    env: { PHPMATRIX_GIT_URL: await realRepository() },
  });
  expect(result.cells, result.log).toMatchObject([
    {
      id: 'master-amd64',
      status: 'passed',
      compile: { how: 'cached' },
      facts: { commit: git(root, 'rev-parse', 'HEAD') },
    },
  ]);
});

test("pr: builds a pull request's head, and a failed configure shows its error", async () => {
  edit(
    root,
    'configure.ac',
    'PHP_CANONICAL_HOST_TARGET',
    'PHP_CANONICAL_HOST_TARGET\nAC_MSG_ERROR([planted in the pull request])',
  );
  git(root, 'update-ref', 'refs/pull/7/head', git(root, 'stash', 'create'));
  const cache = tempFolder();
  const result = await run(cache, ['--php', 'pr:7,pr:8', '--arch', 'amd64', TEST], {
    env: { PHPMATRIX_GIT_URL: root, PHPMATRIX_CACHE: cache },
  });
  expect(result.code).toBe(3);
  expect(result.cells).toMatchObject([
    {
      id: 'pr7-amd64',
      error: { message: 'configure failed\n  configure: error: planted in the pull request', log: 'build.log' },
    },
    { id: 'pr8-amd64', error: { message: expect.stringContaining('has no refs/pull/8/head') } },
  ]);
});

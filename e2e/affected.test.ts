import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readCoverage } from '../src/index.js';
import { commitAll, git, tempFolder, writeFiles } from '../src/testing/folders.js';
import { openPage } from './support/browser.js';
import { phpmatrix, phpt, run, statusLines } from './support/cli.js';
import { edit } from './support/php-source.js';

const CELLS = ['--php', 'apt:8.4', '--arch', 'amd64,i386'];
const FILES = {
  'config.m4':
    'PHP_ARG_ENABLE([parts], [parts], [--enable-parts])\nPHP_NEW_EXTENSION([parts], [parts.c sums.c words.c], [$ext_shared])\n',
  'parts.c': `#include "php.h"
long wide(void), sum(void); const char *word(void);
PHP_FUNCTION(part_sum) { RETURN_LONG(sum()); }
PHP_FUNCTION(part_word) { RETURN_STRING(word()); }
PHP_FUNCTION(part_width) { RETURN_LONG(sizeof(long) == 8 ? wide() : 4); }
ZEND_BEGIN_ARG_INFO(none, 0) ZEND_END_ARG_INFO()
static const zend_function_entry all[] = { PHP_FE(part_sum, none) PHP_FE(part_word, none) PHP_FE(part_width, none) PHP_FE_END };
zend_module_entry parts_module_entry = { STANDARD_MODULE_HEADER, "parts", all, NULL, NULL, NULL, NULL, NULL, "1", STANDARD_MODULE_PROPERTIES };
ZEND_GET_MODULE(parts)
`,
  'sums.c': 'long sum(void)\n{\n  return 1 + 2;\n}\nlong wide(void)\n{\n  return 8;\n}\n',
  'words.h': '#define WORD "a"\n',
  'words.c': '#include "words.h"\nconst char *word(void)\n{\n  return WORD;\n}\n',
  'tests/sum.phpt': phpt('echo part_sum();', '3'),
  'tests/word.phpt': phpt('echo part_word();', 'a'),
  'tests/width.phpt': phpt('var_dump(part_width() == PHP_INT_SIZE);', 'bool(true)'),
};

test('--affected runs what a change reaches in each cell, and never forgets a failure', async () => {
  // A record of the same kind of cell would be used, even from an earlier run of this test.
  const cwd = tempFolder({
    ...FILES,
    'phpmatrix.yml': `suites: { phpt: { phpt: tests, env: { ID: x${randomUUID()} } } }`,
  });
  const first = commitAll(cwd);
  const affected = async (...args: string[]) => {
    const result = await run(cwd, [...CELLS, '--no-coverage', ...args]);
    const lines = await Promise.all(result.cells.map(({ id }) => statusLines(result, id)));
    return { ...result, ran: lines.map((own) => own.map((line) => line.replace(/\ttests.(\w+).*/, ' $1')).join()) };
  };
  const recorded = await run(cwd, [...CELLS, '--per-test']);
  expect(recorded.code, recorded.log).toBe(0);
  expect(Object.fromEntries((await readCoverage(recorded, '8.4-i386')).get('sums.c').lines)).toEqual({
    1: 1,
    3: 1,
    5: 0,
    7: 0,
  });
  expect(JSON.parse((await phpmatrix(cwd, ['tests-for', 'sums.c:7', '--json'])).out)).toMatchObject({
    functions: [{ name: 'wide' }],
    tests: [{ test: 'tests/width.phpt', cells: ['8.4-amd64'] }],
  });
  const page = await openPage(
    `${pathToFileURL(join(recorded.folder, 'report/index.html'))}#/coverage/8.4/sums.c?line=3`,
  );
  expect(await page.textContent('.entered')).toContain('sum is entered by 1 recorded test: tests/sum.phpt');

  expect(await affected('--affected')).toMatchObject({
    code: 0,
    ran: ['', ''],
    out: expect.stringContaining('no change reaches'),
  });
  edit(cwd, 'sums.c', 'return 8', 'return 9');
  expect(await affected('--affected', '--per-test')).toMatchObject({
    ...{ code: 1, ran: ['failed width', ''], cells: [{ affected: { leftOut: 2 } }, { affected: { leftOut: 3 } }] },
    out: expect.stringMatching(/1 test +sums.c: changed in wide/),
  });
  // The record has that change by now, and the test that failed still runs.
  edit(cwd, 'words.h', '"a"', '"b"');
  expect((await affected('--affected')).ran).toEqual(['failed width,failed word', 'failed word']);

  git(cwd, 'checkout', 'words.h');
  commitAll(writeFiles(cwd, { 'tests/new.phpt': phpt('', '') }));
  expect((await affected('--affected', first)).ran).toEqual(['failed width,passed new', 'passed new']);
});

test('without a record everything runs, and --bail leaves the rest without a result', async () => {
  const tests = Array.from({ length: 60 }, (_, at) => [
    `${String(at).padStart(2, '0')}.phpt`,
    phpt(`echo ${at};`, at ? `${at}` : 'x'),
  ]);
  const cwd = tempFolder(Object.fromEntries(tests));
  const result = await run(cwd, ['--php', 'apt:8.4', '--arch', 'amd64', '--bail', '.', '--affected']);
  expect([result.code, result.cells], result.log).toMatchObject([
    1,
    [{ counts: { failed: 1, passed: 23, missing: 0 }, bailed: 36, affected: { leftOut: 0 } }],
  ]);
});

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tempFolder } from '../../src/testing/folders.js';
import { phpt } from './cli.js';
import { edit, realTarball } from './php-source.js';

const CHECK = 'if (y < 1 || y > 32767 || !timelib_valid_date(y, m, d)) {';
/** None of them changes what a plain build prints. */
const FAULTS = {
  overflow: '{ volatile char *block = emalloc(d); block[d] = 0; efree((void *) block); }',
  leak: '{ void *volatile block = emalloc(77); memset(block, 0, 1); block = NULL; }',
  undefined: '{ volatile int large = INT_MAX; large += (int) d; }',
  warning: '{ int unused; }',
};
const year = (index: number) => 31_000 + index;

/** PHP 8.2 as `planted.tar`, in which checkdate() has these faults, and a test in `t/` that sets off each. */
export async function plantFaults(...names: (keyof typeof FAULTS)[]): Promise<string> {
  const tree = tempFolder();
  execFileSync('tar', ['-xf', (await realTarball()).path, '-C', tree, '--strip-components=1', '--no-same-owner']);
  const code = names.map((name, index) => `if (y == ${year(index)}) ${FAULTS[name]}\n`).join('');
  edit(tree, 'ext/date/php_date.c', CHECK, code + CHECK);
  const tests = names.map((name, index) => [
    `t/${name}.phpt`,
    phpt(`var_dump(checkdate(1, 5, ${year(index)}));`, 'bool(true)'),
  ]);
  const cwd = tempFolder(Object.fromEntries(tests));
  execFileSync('tar', ['-cf', join(cwd, 'planted.tar'), '-C', tree, '.']);
  return cwd;
}

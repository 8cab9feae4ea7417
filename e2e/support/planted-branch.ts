import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { git, writeFiles } from '../../src/testing/folders.js';
import { edit, realRepository } from './php-source.js';

const NEW_TEST = 'ext/standard/tests/math/hexdec_small.phpt';
const SMALL =
  '--TEST--\nhexdec() of a small number\n--FILE--\n<?php\nvar_dump(hexdec("ff"));\n?>\n--EXPECT--\nint(255)\n';
const MATH = 'ext/standard/math.c';

/**
 * Makes `root` a checkout of real PHP on a branch that is a dozen commits ahead of master. One of them breaks hexdec()
 * where integers have 4 bytes, one does not compile, and the last adds the test that shows it.
 * The commits are the same each time, so their builds are cached.
 */
export async function plantBranch(root: string) {
  git(root, 'clone', '--quiet', '--shared', await realRepository(), '.');
  git(root, 'checkout', '--quiet', '-b', 'my-change');
  const note = (path: string, text: string) => () => appendFileSync(join(root, path), `/* ${text} */\n`);
  const changes: [string, () => void][] = [
    ['Start the notes', note('NEWS', 'one')],
    ['Describe the conversions', note(MATH, 'two')],
    ['Note the bases', note('NEWS', 'three')],
    ['Note the prefixes', note('NEWS', 'four')],
    ['Note the overflow', note('NEWS', 'five')],
    ['Rename the limit', () => edit(root, MATH, 'int cutlim;', 'int limit;')],
    ['Undo the renaming', () => edit(root, MATH, 'int limit;', 'int cutlim;')],
    ['Note the floats', note('NEWS', 'eight')],
    ['Use the standard limit', () => edit(root, MATH, 'cutoff = ZEND_LONG_MAX', 'cutoff = INT64_MAX')],
    ['Note the standard limit', note('NEWS', 'ten')],
    ['Describe the checksum', note('ext/standard/crc32.c', 'eleven')],
    ['Test small numbers', () => writeFiles(root, { [NEW_TEST]: SMALL })],
  ];
  const commits = changes.map(([subject, change]) => {
    change();
    git(root, 'add', '--all');
    git(root, 'commit', '--quiet', '--message', subject);
    return git(root, 'rev-parse', 'HEAD');
  });
  return { test: NEW_TEST, uncompilable: commits[5], guilty: commits[8] };
}

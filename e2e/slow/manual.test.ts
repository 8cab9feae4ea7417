// Types the commands of each page's console blocks into bash, and expects the lines shown below them.

import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { git, tempFolder } from '../../src/testing/folders.js';
import { blocksOf, manualPages } from '../../src/testing/markdown.js';
import { CASES, PHPMATRIX, phpmatrix } from '../support/cli.js';
import { realRepository } from '../support/php-source.js';
import { project } from '../support/projects.js';

/** What a page finds after "cd NAME". */
const FOLDERS = {
  'php-src': async (path: string) => git('.', 'clone', '--quiet', '--shared', await realRepository(), path),
  'my-extension': (path: string) => cpSync(project('extension'), path, { recursive: true }),
  'my-library': (path: string) => cpSync(project('library'), path, { recursive: true }),
};
/** guide.test.ts has the guide, which needs a branch and a terminal. */
const PAGES = [...manualPages()].filter(([page, text]) => page !== 'docs/guide.md' && text.includes('```console'));

const squeezed = (line: string) => line.replace(/\s+/g, ' ').trim();

function patternOf(shown: string): RegExp {
  const literally = squeezed(shown).replace(/[^\w …]/g, '\\$&');
  return new RegExp(`^${literally.replaceAll('…', '.*')}$`);
}

test.each(PAGES)('%s', async (_, text) => {
  const root = tempFolder();
  let cwd = join(root, 'work');
  mkdirSync(cwd);
  cpSync(join(CASES, 'platform/year2038.phpt'), join(cwd, 'year2038.phpt'));
  writeFileSync(join(root, 'phpmatrix'), `#!/bin/sh\nexec '${PHPMATRIX.join("' '")}' "$@"\n`, { mode: 0o755 });
  const options = { program: ['bash', '-c'], env: { PATH: `${root}:${process.env.PATH}` } };

  for (const step of blocksOf(text, 'console').join('').split(/^\$ /m).slice(1)) {
    const [command, ...shown] = step.split('\n').filter((line) => line !== '' && line !== '…');
    const [, folder] = /^cd (.*)/.exec(command) ?? [];
    if (folder) {
      cwd = join(root, folder);
      if (!existsSync(cwd)) await FOLDERS[folder](cwd);
      continue;
    }
    const { code, out, err } = await phpmatrix(cwd, [command], options);
    let next = 0;
    for (const line of (err + out).split('\n'))
      if (next < shown.length && patternOf(shown[next]).test(squeezed(line))) next++;
    expect.soft(shown.slice(next), `$ ${command}\n${err}${out}`).toEqual([]);
    expect(code, `$ ${command}\n${err}${out}`).toBeLessThan(2);
  }
});

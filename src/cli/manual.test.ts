// What can be checked of the manual without an engine. e2e/slow/manual.test.ts runs its commands.

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../core/files/package-files.js';
import { RUN_ENTRIES } from '../results/run-entries.js';
import { blocksOf, manualPages } from '../testing/markdown.js';
import { defineCommands } from './definitions.js';

const PAGES = manualPages();
const withoutBlocks = (text: string) => text.replace(/^```.*?^```/gms, '');
const anchorsOf = (text = '') =>
  withoutBlocks(text)
    .match(/(?<=^#+ ).*/gm)
    ?.map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
const silent = { write: () => true };
const programOf = () => defineCommands({ stdout: silent, stderr: silent }, async () => {});
const SOURCE = readdirSync(packageFile('src'), { recursive: true })
  .filter((path) => /(?<!\.test)\.ts$/.test(path))
  .map((path) => readFileSync(packageFile(`src/${path}`), 'utf8'))
  .join('');

test('every link leads to a file, and to a heading in it', () => {
  const broken = [...PAGES].flatMap(([page, text]) =>
    [...withoutBlocks(text).matchAll(/\]\((?!https:)([^#)]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const path = file ? posix.join(posix.dirname(page), file) : page;
      const works = existsSync(packageFile(path)) && (!anchor || anchorsOf(PAGES.get(path))?.includes(anchor));
      return works ? [] : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  expect([...PAGES.keys()].filter((path) => !PAGES.get('README.md').includes(`](${path})`))).toEqual(['README.md']);
});

test('the command line accepts every command in the manual, which has those of --help too', async () => {
  const lines = [...PAGES.values()].flatMap((text) => [
    ...[...blocksOf(text, 'sh'), ...blocksOf(text, 'console')].flatMap(
      (block) => block.match(/(?<=^(\$ )?|\| )phpmatrix .*/gm) ?? [],
    ),
    ...(text.match(/(?<=`)phpmatrix [^`]+(?=`)/g) ?? []),
  ]);
  const script = `set -f; phpmatrix() { printf '%s\\t' "$@"; echo; }\n${lines.map((line) => line.replace(/ [>|] .*/, '')).join('\n')}`;
  const commands = execFileSync('bash', ['-c', script], { encoding: 'utf8' }).trimEnd().split('\n');
  expect(commands.length).toBeGreaterThan(100);
  for (const command of commands) {
    const refusal = await programOf()
      .parseAsync(command.trim().split('\t'), { from: 'user' })
      .catch((error) => error);
    expect.soft(refusal.exitCode ? refusal.message : undefined, command).toBeUndefined();
  }
});

test('the list of errors quotes words that the source has', () => {
  const quoted = PAGES.get('docs/troubleshooting.md').match(/(?<=^\| `)[^`]+/gm);
  expect(quoted.length).toBeGreaterThan(10);
  expect(quoted.filter((message) => !message.split('…').every((part) => SOURCE.includes(part.trim())))).toEqual([]);
});

test('the manual has every entry of a run folder, and every variable', () => {
  expect(RUN_ENTRIES.filter((name) => !PAGES.get('docs/run-folder.md').includes(name))).toEqual([]);
  const variables = readFileSync(packageFile('src/core/settings.ts'), 'utf8').match(/PHPMATRIX_\w+/g);
  expect(variables.filter((name) => !PAGES.get('docs/setup.md').includes(name))).toEqual([]);
});

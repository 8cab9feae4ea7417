// docs/values.md is made here, from the tables. "npm run schema" writes it.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageFile } from '../../core/files/package-files.js';
import { DISTROS } from '../../distribution/debian.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { code, MADE_FROM, markdownTable } from '../../testing/markdown.js';
import { findReadyMade, readyMadeNames } from '../definition/ready-made.js';
import { BUILD_MEANINGS, BUILT_IN_BUILDS, parseBuild } from './builds.js';
import { DEFAULT_DISTRO } from './distros.js';
import { EXTENSIONS } from './extensions.js';
import { findJob, JOB_NAMES } from './jobs.js';
import { limitsOf } from './limits.js';
import { BUILT_IN_MODES, MODE_MEANINGS, parseMode } from './modes.js';
import { PRESETS } from './presets.js';
import { BUILT_IN_SERVICES } from './services.js';

const codes = (names = []) => names.map(code).join(', ');

function readyMadeRow(name: string) {
  const text = readFileSync(findReadyMade(name), 'utf8');
  const { matrix, tests, extensions } = parse(text);
  const values = [matrix.php, matrix.arch, name !== 'nightly' && matrix.build, extensions, tests]
    .flat()
    .filter(Boolean);
  return [
    code(name),
    text
      .split('\nmatrix:')[0]
      .match(/(?<=^# )(?!yaml-).*/gm)
      .join(' '),
    codes(values),
  ];
}

function jobRow(name: string) {
  const [pushed, nightly] = [findJob(name), findJob(`master / ${name}`)];
  const more = nightly.modes.length > pushed.modes.length ? codes(nightly.modes) : 'the same';
  return [code(name), pushed.arch, code(pushed.build), codes(pushed.modes), more];
}

/** Every reason that a pair of builds, a mode or an extension gives on some platform. */
function reasonsToLeaveOut(): string[] {
  const builds = Object.keys(BUILD_MEANINGS).flatMap((one) => [one, `${one}-musl`, `${one}-clang`]);
  const plain = { distro: DEFAULT_DISTRO, extensions: [], versions: '*' };
  const cells = PLATFORMS.flatMap((platform) =>
    builds.flatMap((build) =>
      Object.keys(BUILT_IN_MODES).map((mode) => ({
        ...plain,
        platform,
        build: parseBuild(build, {}),
        mode: parseMode(mode, {}),
      })),
    ),
  );
  return [...new Set(cells.flatMap((cell) => limitsOf(cell, PLATFORMS[0]).map(({ reason }) => reason)))].sort();
}

test('every build and mode has its meaning', () => {
  expect(Object.keys(BUILD_MEANINGS)).toEqual(['default', ...Object.keys(BUILT_IN_BUILDS)]);
  expect(Object.keys(MODE_MEANINGS)).toEqual(Object.keys(BUILT_IN_MODES));
});

test('the list of values is in step with the tables', async () => {
  const presetOf = (name: string) => ['bundled', 'common'].find((preset) => PRESETS[preset].includes(name));
  const parts = [
    '# Values',
    `This page lists the values that a [matrix](matrix.md) and its flags can take. ${MADE_FROM} the tables in the source.`,
    '## Platforms',
    markdownTable(
      ['`arch`', 'Integers', 'Byte order', 'Compiler flags', 'Also accepted, in any letter case'],
      PLATFORMS.map((one) => [
        code(one.arch),
        `${one.intSize * 8}-bit`,
        one.endian,
        codes(one.cflags),
        codes([...one.aliases, one.docker]),
      ]),
    ),
    '## Debian releases',
    markdownTable(
      ['`distro`', 'Or', 'Its PHP, for `apt:` and `debian:`', 'Lacks'],
      Object.entries(DISTROS).map(([name, { number, php = '', lacks }]) => [
        code(name) + (name === DEFAULT_DISTRO ? ', the default' : ''),
        code(number),
        php,
        codes(lacks),
      ]),
    ),
    '## Builds',
    markdownTable(
      ['`build`', 'Meaning', 'Coverage'],
      Object.entries(BUILD_MEANINGS).map(([name, meaning]) => [
        code(name),
        meaning,
        parseBuild(name, {}).coverage ? 'yes' : 'no',
      ]),
    ),
    '## Modes',
    markdownTable(
      ['`mode`', 'Meaning'],
      Object.entries(MODE_MEANINGS).map(([name, meaning]) => [code(name), meaning]),
    ),
    '## Extensions',
    'The preset `minimal` adds nothing to `--disable-all`. `bundled` has what needs no outside library, and `common` has `bundled` and more.',
    markdownTable(
      ['Extension', 'Smallest preset', 'Debian packages', 'Not in PHP'],
      Object.entries(EXTENSIONS).map(([name, { flags, libraries = [], absentFrom = '' }]) => [
        code(name),
        flags.length === 0 ? 'always built' : (presetOf(name) ?? ''),
        libraries.join(', '),
        absentFrom && code(absentFrom),
      ]),
    ),
    '## Services',
    "Each is Debian 12's server. `mysql` is MariaDB, with optional TLS.",
    markdownTable(
      ['Service', 'Variables for the tests'],
      Object.entries(BUILT_IN_SERVICES).map(([name, { testEnv }]) => [
        code(name),
        codes(Object.entries(testEnv).map((pair) => pair.join('='))),
      ]),
    ),
    '## Ready-made matrices',
    '`-f NAME` takes one of these, unless you have a file of that name.',
    markdownTable(['Name', 'What it is for', 'Its values'], readyMadeNames().map(readyMadeRow)),
    '## Jobs',
    "These are [php-src's CI jobs](upstream-jobs.md), for `--job`.",
    markdownTable(['Job', 'Platform', 'Build', 'Modes on a pull request', 'Modes at night'], JOB_NAMES.map(jobRow)),
    '## Cells that cannot exist',
    'Platforms, builds and modes combine freely, except for these reasons:',
    reasonsToLeaveOut()
      .map((reason) => `- ${reason}.`)
      .join('\n'),
  ];
  await expect(`${parts.join('\n\n')}\n`).toMatchFileSnapshot(packageFile('docs/values.md'));
});

// Projects from Debian's source archive, with no matrix file, against their own test commands in the same cell.

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { loadMatrix } from '../../src/matrix/definition/load.js';
import { findPlatform, type Platform } from '../../src/platform/platforms.js';
import { describeCounts } from '../../src/results/test-status.js';
import { tempFolder } from '../../src/testing/folders.js';
import { phpmatrix, run, statusLines } from '../support/cli.js';
import { statusesIn } from '../support/debian-root.js';
import { engine, signal, toolchains } from '../support/engine.js';
import { realTarball } from '../support/php-source.js';

const PROJECTS = `yaml igbinary msgpack ast mail-mime webmozart-assert parsedown text-template psr yac maxminddb
  doctrine-inflector dflydev-dot-access-data composer-pcre apcu inotify uploadprogress xmlrpc voku-portable-ascii
  seld-signal-handler`
  .split(/\s+/)
  .map((name) => `php-${name}`);
/** Their archives have no tests, or need what this cell cannot have without a Composer repository or a build from source.
 * None may come out green. */
const NOT_RUNNABLE = [
  ['php-ds', /has no .phpt file/],
  ['php-auth-sasl', /has no .phpt file/],
  ['php-raphf', /NOTHING WAS TESTED.*pecl.http needed/s],
  ['php-mailparse', /requires the mbstring extension/],
  ['php-mcrypt', /requires a PHP at most 8.2.0/],
  ['php-doctrine-lexer', /Trait .*VerifyDeprecations" not found/],
  ...['masterminds-html5', 'composer-spdx-licenses', 'nikic-fast-route'].map((name) => [
    `php-${name}`,
    /must be compatible with PHPUnit/,
  ]),
];
const PHP = ['--php', 'apt:8.2'];

/** The folder that a user would start in. */
async function unpack(name: string): Promise<string> {
  const root = tempFolder();
  // A mirror may list a version whose files it does not serve.
  const { path } = await realTarball(name).catch(() => realTarball(name, 'trixie'));
  execFileSync('tar', ['-xf', path, '-C', root, '--no-same-owner']);
  const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const folder = join(
    root,
    folders
      .map((entry) => entry.name)
      .sort()
      .at(-1),
  );
  if (existsSync(join(folder, 'composer.json')) && !existsSync(join(folder, 'config.m4'))) await addAutoloader(folder);
  return folder;
}

/** No Composer repository is asked. A library gets only its autoloader, and so Debian's PHPUnit. */
async function addAutoloader(folder: string): Promise<void> {
  const image = await toolchains.slimWith(['composer'], () => {});
  const input = Readable.from([execFileSync('tar', ['-c', '-C', folder, '.'], { maxBuffer: 1 << 28 })]);
  const script =
    'cd /build; tar -x -o -m --no-overwrite-dir; composer dump-autoload --dev --no-scripts --no-plugins >&2; tar -c vendor';
  const tar = await engine.withContainer({ image }, signal, (container) =>
    buffer(container.stdout(['sh', '-ec', script], { input })),
  );
  execFileSync('tar', ['-x', '-C', folder], { input: tar });
}

/** Each prints "status <tab> test" lines, or PHPUnit's last line. */
const BY_HAND = {
  extension: (
    folder: string,
    { triplet, multiarch }: Platform,
  ) => `cp -r . /tmp/own; cd /tmp/own/${folder}; rm modules; unset PHPRC
    export PKG_CONFIG_LIBDIR=/usr/lib/${multiarch}/pkgconfig:/usr/share/pkgconfig
    own=$(tail -n 1 /build/own-modules | cut -d ' ' -f 2)
    others=$(sed -n "/\\/$own.so/d; s/^extension=\\"\\(.*\\)\\"/-d extension=\\1/p" /opt/phpmatrix/cell.ini | xargs)
    (phpize && ./configure --host=${triplet} --build=${triplet} CC=${triplet}-gcc CFLAGS="-O0 $FLAGS" && make -j2 &&
      make test TESTS="-q -j2 $others -W /tmp/results") >/tmp/log 2>&1
    sed "s,/tmp/own/,," /tmp/results || tail /tmp/log`,
  phpt: () => `php ../run-tests.php -q -W /tmp/results . >/dev/null; sed "s,$PWD/,," /tmp/results`,
  phpunit: (command: string) =>
    `PHPRC=/opt/phpmatrix/suite-phpunit.ini ${command.replace('php ', 'php -d auto_prepend_file=$(ls vendor/autoload.php) ')} --colors=never | grep -E '^(OK \\(|Tests:)'`,
};

test.each(PROJECTS)('%s', async (name) => {
  const cwd = await unpack(name);
  const result = await run(cwd, [...PHP, '--arch', 'amd64,i386']);
  console.log(
    name,
    result.cells.map(({ counts }) => describeCounts(counts)),
    result.record.warnings,
  );
  expect(result.record.status, result.log).not.toBe('incomplete');
  const { subject } = await loadMatrix({ cwd });
  const compare = async ({ id, arch }) => {
    const byHand = async (script: string) =>
      (await phpmatrix(cwd, ['shell', id, ...PHP, '--', 'sh', '-c', script])).out;
    const lines = await statusLines(result, id);
    for (const suite of subject.suites.filter(({ withoutExtension }) => !withoutExtension)) {
      if (suite.kind === 'phpt') {
        const folder = subject.extension && relative(subject.root, subject.extension.folder);
        const script = subject.extension ? BY_HAND.extension(folder, findPlatform(arch)) : BY_HAND.phpt();
        const flags = 'FLAGS="-D_LARGEFILE_SOURCE -D_FILE_OFFSET_BITS=64"\n';
        expect
          .soft(
            lines.filter((line) => !line.includes('::')),
            id,
          )
          .toEqual(statusesIn(await byHand(flags + script)));
        continue;
      }
      const said = await byHand(BY_HAND.phpunit(suite.command));
      const sum = (...words: string[]) =>
        words.reduce((all, word) => all + Number(new RegExp(`${word}(\\d+)`).exec(said)?.[1] ?? 0), 0);
      const own = (status: string) =>
        lines.filter((line) => new RegExp(`^${status}\t${suite.name}[/:]`).test(line)).length;
      expect.soft({ all: own('\\w+'), failed: own('failed'), skipped: own('skipped') }, `${id}: ${said}`).toEqual({
        ...{
          all: sum('Tests: ', 'OK \\('),
          failed: sum('Failures: ', 'Errors: '),
          skipped: sum('Skipped: ', 'Incomplete: '),
        },
      });
    }
  };
  await Promise.all(result.cells.map(compare));
});

test.each(NOT_RUNNABLE)('%s says why it cannot run', async (name, reason) => {
  const { code, out, err } = await phpmatrix(await unpack(name), ['run', ...PHP, '--arch', 'amd64']);
  expect([code > 1, out + err]).toEqual([true, expect.stringMatching(reason)]);
});

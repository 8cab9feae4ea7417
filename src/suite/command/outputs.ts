// The files that a suite's command leaves.

import { posix } from 'node:path';
import { Readable } from 'node:stream';
import picomatch from 'picomatch';
import { asError, PhpMatrixError } from '../../core/error.js';
import { decodeText } from '../../core/text/decode.js';
import { bytes } from '../../core/text/quantity.js';
import { readClover } from '../../coverage/clover.js';
import { parseLcov } from '../../coverage/lcov/reader.js';
import { adoptFile, type Coverage } from '../../coverage/model.js';
import type { Container } from '../../engine/container.js';
import { PROJECT_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import type { CommandSuite } from '../../project/suites.js';
import type { Case } from './cases.js';
import { readJunit } from './junit.js';
import { readTap, type TapReading } from './tap.js';

/** Where a framework is told to write. images/project/atoum.php has it too. */
export const OWN_RESULTS = `${SCRIPTS_DIR}/results.xml`;
const MAX_BYTES = 250_000_000;
const STDOUT = ['stdout', '-'];

/** Removes what the command is to write, so that no earlier file can pass for its own. */
export async function clearOutputs(container: Container, suite: CommandSuite): Promise<void> {
  for (const pattern of [...resultFiles(suite).filter((one) => !STDOUT.includes(one)), ...suite.coverage]) {
    const input = Readable.from([(await filesMatching(container, pattern)).join('\0')]);
    const folder = picomatch.scan(pattern).isGlob ? '.' : posix.dirname(pattern);
    await container.run(['sh', '-c', 'xargs -0 rm -f -- && mkdir -p -- "$1"', 'sh', folder], {
      input,
      cwd: PROJECT_DIR,
    });
  }
}

/** The files that a path or a glob names, from the project's root. */
async function filesMatching(container: Container, pattern: string): Promise<string[]> {
  const { base, glob, isGlob } = picomatch.scan(pattern);
  const depth = glob.includes('**') ? [] : ['-maxdepth', String(isGlob ? glob.split('/').length : 0)];
  const start = base.startsWith('/') ? base : `./${base}`;
  const find = ['sh', '-c', 'find -L "$@" -type f -print0 2>/dev/null; true', 'sh', start, ...depth];
  const paths = (await container.run(find, { cwd: PROJECT_DIR })).split('\0').filter(Boolean);
  if (!isGlob) return paths.map(() => pattern);
  return paths
    .map(posix.normalize)
    .filter((path) => picomatch.isMatch(path, posix.normalize(pattern)))
    .sort();
}

export async function readCases(container: Container, suite: CommandSuite, stdout: Buffer): Promise<TapReading> {
  const cases: Case[] = [];
  const problems: PhpMatrixError[] = [];
  const patterns = resultFiles(suite);
  const note = (error: unknown): [] => {
    if (!(error instanceof PhpMatrixError) || error.code !== 'suite') throw asError(error);
    problems.push(error);
    return [];
  };
  for (const pattern of patterns) {
    const isStream = STDOUT.includes(pattern);
    const files = isStream
      ? [['its output', decodeText(stdout)] as const]
      : await textsOf(container, pattern).catch(note);
    for (const [name, text] of files) {
      const group = !isStream && (patterns.length > 1 || name !== pattern) ? name : undefined;
      try {
        if (text.trim() === '') throw new PhpMatrixError('suite', `${name} is empty`);
        const read = suite.results?.format === 'tap' ? readTap(text, name, group) : { cases: readJunit(text, name) };
        for (const one of read.cases) cases.push(one);
        if ('problem' in read && read.problem) throw read.problem;
      } catch (error) {
        note(error);
      }
    }
  }
  return { cases, problem: problems[0] };
}

/** The Clover and lcov files of a suite that has run, by paths from the project's root. */
export async function readSuiteCoverage(
  container: Container,
  suite: CommandSuite,
  keeps: (path: string) => boolean,
): Promise<Coverage> {
  const coverage: Coverage = new Map();
  for (const pattern of suite.coverage) {
    for (const [name, text] of await textsOf(container, pattern, NO_COVERAGE)) {
      const all = text.trimStart().startsWith('<') ? readClover(text, name) : parseLcov(text, name);
      const own = [...all]
        .map(([path, file]) => [path.replace(`${PROJECT_DIR}/`, ''), file] as const)
        .filter(([path]) => keeps(path));
      if (own.length === 0) throw new PhpMatrixError('coverage', `${name} covers no file of the project`, NO_COVERAGE);
      for (const [path, file] of own) adoptFile(coverage, path, file);
    }
  }
  return coverage;
}

const NO_COVERAGE =
  'PHP code needs a driver: pcov or Xdebug under "needs". The test results stand, and --no-coverage runs without it.';

function resultFiles({ framework, results }: CommandSuite): readonly string[] {
  return framework ? [OWN_RESULTS] : (results?.files ?? []);
}

async function textsOf(
  container: Container,
  pattern: string,
  hint?: string,
): Promise<(readonly [name: string, text: string])[]> {
  const texts: [string, string][] = [];
  const shown = (name: string): string => (name === OWN_RESULTS ? 'its JUnit file' : name);
  let size = 0;
  for (const path of await filesMatching(container, pattern)) {
    const chunks: Buffer[] = [];
    for await (const chunk of container.stdout(['cat', '--', path], { cwd: PROJECT_DIR })) {
      size += chunk.length;
      if (size > MAX_BYTES)
        throw new PhpMatrixError('suite', `${shown(pattern)} is over ${bytes(MAX_BYTES)}`, 'Split the suite.');
      chunks.push(chunk);
    }
    texts.push([shown(path), decodeText(Buffer.concat(chunks))]);
  }
  if (texts.length === 0) throw new PhpMatrixError('suite', `${shown(pattern)} was not written`, hint);
  return texts;
}

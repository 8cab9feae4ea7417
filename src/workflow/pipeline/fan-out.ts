import { relative, resolve } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { slashed } from '../../core/files/paths.js';
import type { Settings } from '../../core/settings.js';
import { quoted } from '../../core/text/quote.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import type { Pins } from '../../matrix/pins.js';
import { providerOf } from '../../php/provider.js';
import { durationsOf } from '../../run/plan/durations.js';
import { MAX_SHARDS, splitCells } from '../../run/plan/shards.js';
import { planWithExpansions } from '../../runtime/plan-cells.js';
import type { Run } from '../../store/read/run-reader.js';

export interface FanOutOptions {
  /** The folder in which the CI system starts a job. */
  readonly repository: string;
  readonly shards?: number;
  readonly durations?: Run;
  readonly coverage?: boolean;
  readonly settings: Settings;
  readonly signal: AbortSignal;
}

/** What a job needs to know to run one shard. */
interface ShardJob {
  /** `K/N`. */
  readonly shard: string;
  readonly number: number;
  /** Its architectures, with commas. */
  readonly arch: string;
}

export interface FanOut {
  readonly jobs: readonly ShardJob[];
  /** JSON, for `--pins`. */
  readonly pins: string;
  /** Where phpmatrix is to start, from the repository. */
  readonly folder: string;
  /** For a shell: the flag that names the matrix file, and all arguments of `run` but those of sharding. */
  readonly fileWords: string;
  readonly runWords: string;
}

/** Fixes all that a matrix leaves open, so that jobs on other machines, at other times, work on one and the same run. */
export async function fanOut(matrix: Matrix, options: FanOutOptions): Promise<FanOut> {
  const { settings, signal } = options;
  const { cells, expansions, images } = await planWithExpansions(matrix, { settings, signal });
  const targets = [...new Set(cells.filter(({ leftOut }) => !leftOut).map(({ target }) => target))];
  if (targets.length === 0) throw new PhpMatrixError('matrix', 'every cell is left out', '"phpmatrix plan" says why.');
  const pinsOf = async (isInstalled: boolean): Promise<Record<string, string>> => {
    const own = targets.filter(({ source }) => (source.kind === 'installed') === isInstalled);
    const found = [...new Map(own.map((target) => [sourceKeyOf(target), target]))].map(async ([key, target]) => [
      key,
      await (await providerOf(target)).currentPin(target, settings, signal),
    ]);
    return Object.fromEntries(await Promise.all(found));
  };
  const [revisions, installed] = await Promise.all([pinsOf(false), pinsOf(true)]);
  const durations = options.durations && (await durationsOf(options.durations));
  const pins: Pins = {
    revisions,
    expansions,
    durations,
    ...(Object.keys(installed).length > 0 && { installed }),
    ...(matrix.choosesOrigin && { images }),
  };

  const count = options.shards ?? Math.min(targets.length, MAX_SHARDS);
  const jobs = splitCells(cells, count, durations).map((own, at) => ({
    shard: `${at + 1}/${count}`,
    number: at + 1,
    arch: [...new Set(cells.filter(({ id }) => own.has(id)).map(({ target }) => target.platform.arch))].join(),
  }));
  return { jobs, pins: JSON.stringify(pins), ...commandOf(matrix, options) };
}

function commandOf(
  { selectors = {} }: Matrix,
  { repository, coverage }: FanOutOptions,
): Pick<FanOut, 'folder' | 'fileWords' | 'runWords'> {
  const { cwd = '.', file, tests = [], ...lists } = selectors;
  const flags = Object.entries(lists).flatMap(([name, value]) =>
    value === undefined ? [] : `--${name}=${[value].flat().join()}`,
  );
  const fileFlag = file === undefined ? [] : [`--file=${file}`];
  const words = [
    ...fileFlag,
    ...flags,
    ...(coverage === false ? ['--no-coverage'] : []),
    ...tests.map((test) => test.replace(/^-/, './-')),
  ];
  const folder = slashed(relative(repository, resolve(cwd))) || '.';
  for (const word of [folder, ...words]) checkLiteral(word);
  return { folder, fileWords: fileFlag.map(quoted).join(' '), runWords: words.map(quoted).join(' ') };
}

/** Gives a word back, if it can stand in a pipeline's file. */
export function checkLiteral(word: string): string {
  if (/https?:\/\/[^\s/]+@/i.test(word))
    throw new PhpMatrixError(
      'usage',
      `${word} would put credentials in the pipeline`,
      "Use git's own credential helpers.",
    );
  if (/\$\{\{|\$\[\[|\p{Cc}/u.test(word))
    throw new PhpMatrixError(
      'usage',
      `a CI system would take ${JSON.stringify(word)} for its own syntax`,
      'Rename it.',
    );
  return word;
}

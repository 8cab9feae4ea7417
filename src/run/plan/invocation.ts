import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import semver from 'semver';
import { maskCredentials } from '../../core/error.js';
import { capabilitiesOfRelease } from '../../matrix/capabilities.js';
import { loadMatrix, type Matrix, matrixPath, type Selectors } from '../../matrix/definition/load.js';
import { parseSourceSpec } from '../../matrix/source-spec.js';
import { findProject } from '../../project/find-project.js';
import type { Invocation, RunRecord } from '../../results/schemas/run-record.js';
import type { RunOptions } from '../options.js';

const SELECTORS = ['file', 'job', 'php', 'arch', 'build', 'mode', 'ext', 'service', 'distro', 'cell'] as const;

/** What a run remembers of how it was asked for. */
export function invocationOf({ selectors }: Matrix, options: RunOptions): Invocation | undefined {
  const { timeout, coverage, diff, failUnder, knownFailures, baseline, pins, perTest, affected, bail } = options;
  return (
    selectors && {
      ...{ ...selectors, php: selectors.php?.map(maskCredentials), timeout, coverage, diff, failUnder },
      ...{ perTest, affected, bail },
      ...{
        knownFailures: knownFailures && resolve(knownFailures),
        baseline: baseline?.folder,
        pins: pins && JSON.stringify(pins),
      },
    }
  );
}

export function hasSelectors(given: Selectors): boolean {
  return SELECTORS.some((name) => given[name] !== undefined);
}

/** Loads a run's matrix again, with today's matrix file. The selectors in `given` replace the run's own. */
export function reloadMatrix(record: RunRecord, given: Selectors & { readonly cwd: string }): Promise<Matrix> {
  const asked = record.invocation ?? inferInvocation(record, given.cwd);
  // A job that is named now stands for all that the run said of its cells.
  const then: Invocation = given.job
    ? { cwd: asked.cwd, file: asked.file, php: asked.php, distro: asked.distro, tests: asked.tests }
    : asked;
  // A run from another machine is taken to be about the folder that we are in.
  const cwd = then.cwd !== undefined && existsSync(then.cwd) ? then.cwd : given.cwd;
  const fromHere = (value: string): string => {
    const spec = parseSourceSpec(value, given.cwd);
    return 'path' in spec && cwd !== given.cwd ? spec.path : value;
  };
  return loadMatrix({
    cwd,
    file: given.file === undefined ? then.file : matrixPath(given.file, given.cwd),
    job: given.job ?? then.job,
    php: given.php?.map(fromHere) ?? then.php,
    arch: given.arch ?? then.arch,
    build: given.build ?? then.build,
    mode: given.mode ?? then.mode,
    ext: given.ext ?? then.ext,
    service: given.service ?? then.service,
    distro: given.distro ?? then.distro,
    cell: given.cell ?? then.cell,
    tests: then.tests,
  });
}

/** For a run that has no `invocation`: selectors whose product holds all of its cells. */
function inferInvocation({ cells, tests }: RunRecord, cwd: string): Invocation {
  const distinct = (key: 'source' | 'arch' | 'build' | 'mode'): string[] => [
    ...new Set(cells.map((cell) => cell[key])),
  ];
  const probed = cells.flatMap(({ facts }) => facts ?? []);
  const optional = probed.flatMap(({ version }) =>
    [...capabilitiesOfRelease(semver.coerce(version)?.version ?? '').extensions].flatMap(([name, { option }]) =>
      option ? [name] : [],
    ),
  );
  const ext = [...new Set(optional)].filter((name) => probed.every(({ extensions }) => extensions.includes(name)));
  return {
    cwd: findProject(cwd).root,
    ...{ php: distinct('source'), arch: distinct('arch'), build: distinct('build'), mode: distinct('mode') },
    ext: probed.length > 0 ? ext : undefined,
    tests,
  };
}

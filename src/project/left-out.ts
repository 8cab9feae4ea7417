// What a project has that its run does not, in words for the user.

import { sample } from '../core/text/quantity.js';
import { repositoryOf } from './find-project.js';
import { FRAMEWORKS } from './frameworks.js';
import type { Listing } from './listing.js';
import { isBelow } from './listing.js';
import { variablesReadBy } from './mentions.js';
import type { Parts } from './parts.js';
import type { Suite } from './suites.js';
import { readWorkflow } from './workflow.js';

export function partsLeftOut(
  { files }: Listing,
  parts: Parts,
  built: readonly string[],
  suites: readonly Suite[],
  areDetected: boolean,
): string[] {
  const isRun = (path: string): boolean =>
    suites.some((suite) => suite.kind === 'command' || suite.paths.some((folder) => isBelow(folder, path)));
  const loose = files.filter(
    (path) => path.endsWith('.phpt') && !isRun(path) && !parts.foreign.some((folder) => isBelow(folder, path)),
  );
  return [
    ...parts.emptySubmodules.map(
      (folder) =>
        `the submodule ${folder} is empty. If the build or the tests need it, run "git submodule update --init"`,
    ),
    ...parts.extensions
      .filter((folder) => !built.includes(folder))
      .map(
        (folder) =>
          `the extension in ${folder} is left out, since a run tests one. Run phpmatrix in that folder, or name it as "extension" or under "needs"`,
      ),
    ...(areDetected && parts.packages.length > 0
      ? [
          `the tests of ${sample(parts.packages, 6)} run only if this project's own suite has them, since each is a package of its own. Run phpmatrix there`,
        ]
      : []),
    ...(areDetected && loose.length > 0
      ? [
          `no suite has ${sample(loose)}. To run ${loose.length > 1 ? 'them' : 'it'}, name the folder, or add a suite with "phpt"`,
        ]
      : []),
  ];
}

/** The variables that its tests read, and that they would have on this machine or in its workflow. */
export function variablesLeftOut(listing: Listing, suites: readonly Suite[], given: readonly string[]): string[] {
  const provided = [...given, ...suites.flatMap(({ env, passEnv = [] }) => [...Object.keys(env), ...passEnv])];
  const configured = FRAMEWORKS.phpunit.configFiles.map(listing.textOf).join();
  const read = variablesReadBy(listing).filter((name) => !provided.includes(name) && !configured.includes(`"${name}"`));
  const ofHost = read.filter((name) => process.env[name] !== undefined);
  const workflow = read.length > ofHost.length ? readWorkflow(repositoryOf(listing.root)) : undefined;
  const ofWorkflow = read.filter((name) => !ofHost.includes(name) && workflow?.tests[0]?.env[name] !== undefined);
  return [
    ofHost.length > 0 &&
      `the tests read ${ofHost.join(', ')}, and get no variable of this machine. Give their suite "passEnv: [${ofHost.join(', ')}]"`,
    ofWorkflow.length > 0 &&
      `the tests read ${ofWorkflow.join(', ')}, which ${workflow?.file} sets. Give their suite "env", or let "phpmatrix init" take it from there`,
  ].filter((note) => note !== false);
}

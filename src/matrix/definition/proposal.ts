// The first matrix of a project, from its own workflow where it has one.

import { posix } from 'node:path';
import semver from 'semver';
import type { SubjectChoices, SuiteChoices } from '../../project/choices.js';
import type { Composer } from '../../project/composer.js';
import { readComposer } from '../../project/composer.js';
import { repositoryOf } from '../../project/find-project.js';
import type { Framework } from '../../project/frameworks.js';
import { FRAMEWORK_NAMES } from '../../project/frameworks.js';
import { listProject } from '../../project/listing.js';
import { extensionsAskedForBy } from '../../project/mentions.js';
import { findParts } from '../../project/parts.js';
import { extensionName } from '../../project/requirements.js';
import type { Subject } from '../../project/subject.js';
import type { TestCommand } from '../../project/workflow.js';
import { readWorkflow, unreadableWorkflows } from '../../project/workflow.js';
import { OLDEST_PHP } from '../source-spec.js';
import { EXTENSIONS } from '../tables/extensions.js';
import { readSubject } from './subject.js';
import { isInEveryPhp } from './subject-needs.js';

export interface Proposal {
  /** The workflow that it is from. */
  readonly from?: string;
  readonly versions: readonly string[];
  readonly extensions: readonly string[];
  readonly services: readonly string[];
  readonly choices: SubjectChoices;
  /** What the user should know, since it is not as in the workflow or is yet to be filled in. */
  readonly remarks: readonly string[];
}

const LOGIN = / --(user|auth|password)[ =]\S+/g;
/** A run has reports of its own. */
const REPORTING =
  / (--(coverage-(text|clover|html|xml|cobertura|php)|log-junit)(=\S+| [^-]\S*)?|--\S*coverage\S*|--colors\S*|--verbose|-v)(?= |$)/g;

export async function proposeMatrix(root: string, cwd: string): Promise<Proposal> {
  const project = { root, kind: 'composer', file: undefined } as const;
  const subject = (await readSubject({}, { values: [], folder: root }, { project, folder: root, cwd })) as Subject;
  const [composer, listing] = [await readComposer(root, cwd), listProject(root, subject.vendor)];
  const workflow = readWorkflow(repositoryOf(root));
  const remarks = unreadableWorkflows(repositoryOf(root)).map(
    (file) => `${file} is not a valid workflow, and is ignored.`,
  );
  const services = [...new Set(workflow?.servers.map((name) => (name === 'mariadb' ? 'mysql' : name)))];

  const named = (workflow?.extensions ?? []).map(extensionName).filter((name) => name !== subject.extension?.name);
  const needs = named.filter((name) => !Object.hasOwn(EXTENSIONS, name) && name !== 'xdebug' && name !== 'pcov');
  const usable = (name: string): boolean =>
    isInEveryPhp(name) && !!EXTENSIONS[name]?.flags[0] && EXTENSIONS[name]?.service !== null;
  const extensions = [...new Set([...named, ...extensionsAskedForBy(listing)])]
    .filter(usable)
    .filter((name) => !subject.extensions.includes(name));

  const { emptySubmodules } = findParts(listing);
  const configure = (workflow?.configure ?? []).filter((flag) => {
    const empty = emptySubmodules.find((folder) => flag.endsWith(`-${posix.basename(folder).replace(/^lib/, '')}`));
    if (empty) remarks.push(`${flag} is left out, since the submodule ${empty} is empty.`);
    return !empty;
  });
  const packages = workflow?.packages.filter((name) => name.endsWith('-dev') && !name.startsWith('php')) ?? [];
  const extension = subject.extension && withoutEmpty({ configure, packages, needs });

  const fallback = composer?.scripts.test === undefined ? [] : [{ command: 'composer test', env: {} }];
  const tests = (workflow?.tests ?? fallback).flatMap((test) => withScriptsOf(composer, test));
  const suites = suitesFor(subject, tests, services, remarks);
  const [first] = Object.values(suites);
  if (first && !extension) Object.assign(first, withoutEmpty({ needs }));
  if (workflow?.versions.length === 0)
    remarks.push(
      'It does not use setup-php, so its versions and builds were not read. Check any variables under "env".',
    );
  if (!first) remarks.push('No tests were found. Give their command under "suites".');
  return {
    ...{ from: workflow?.file, extensions, services, remarks },
    versions: workflow?.versions.filter((version) => semver.intersects(version, `>=${OLDEST_PHP}`)) ?? [],
    choices: withoutEmpty({ extension, suites }),
  };
}

function withScriptsOf(composer: Composer | undefined, test: TestCommand, depth = 0): TestCommand[] {
  const name = /^(?:composer (?:run(?:-script)? )?|@)([\w:-]+)/.exec(test.command)?.[1];
  if (!name || name === 'php') {
    const command = test.command.replace(/^@php /, 'php ');
    // Composer has its programs on the PATH.
    return [
      { ...test, command: depth > 0 ? command.replace(/^(phpunit|pest|atoum)\b/, `${composer?.bin}/$1`) : command },
    ];
  }
  const lines = [composer?.scripts[name]].flat().filter((line) => typeof line === 'string');
  return depth > 3 ? [] : lines.flatMap((command) => withScriptsOf(composer, { ...test, command }, depth + 1));
}

/** The suites that are detected, with the workflow's variables and arguments, and then its other commands. */
function suitesFor(
  { suites: detected }: Subject,
  tests: readonly TestCommand[],
  services: readonly string[],
  remarks: string[],
): Record<string, SuiteChoices> {
  const suites: Record<string, SuiteChoices> = {};
  const frameworkIn = ({ command }: TestCommand): Framework | undefined =>
    FRAMEWORK_NAMES.find((name) => new RegExp(`(^|[ /])${name}( |$)`).test(command));
  const isForPhpt = ({ command }: TestCommand): boolean => /run-[\w-]*tests\b|^make\b/.test(command);
  const variablesOf = (test?: TestCommand): Record<string, string> =>
    Object.fromEntries(
      Object.entries(test?.env ?? {}).filter(
        ([name]) => !/^(TEST_PHP_|NO_INTERACTION|REPORT_EXIT|XDEBUG_MODE)/.test(name),
      ),
    );
  for (const suite of detected) {
    const packages = suite.packages.map((name) => name.replace(/:native$/, '')).filter((name) => name !== 'phpunit');
    if (suite.kind === 'phpt') {
      suites[suite.name] = withoutEmpty({
        phpt: [...suite.paths],
        runner: suite.runner,
        env: variablesOf(tests.find(isForPhpt)),
        packages,
      });
      continue;
    }
    const test = tests.find((one) => frameworkIn(one) === suite.framework);
    const words =
      test?.command.replace(REPORTING, '').replace(new RegExp(`^.*?(^|[ /])${suite.framework}(?= |$)`), '') ?? '';
    const program = /^php (\S+|'[^']*')/.exec(suite.command)?.[0] ?? '';
    const command = words && !words.includes('$') ? program + words : undefined;
    suites[suite.name] = withoutEmpty({
      ...{ framework: suite.framework, command, env: variablesOf(test), parallel: suite.parallel },
      extension: suite.withoutExtension && false,
      packages: command ? suite.packages.map((name) => name.replace(/:native$/, '')) : packages,
    });
  }
  const isCovered = (test: TestCommand): boolean =>
    detected.some((suite) => (suite.kind === 'phpt' ? isForPhpt(test) : suite.framework === frameworkIn(test)));
  const others = [
    ...new Map(
      tests.filter((test) => !isCovered(test) && !test.command.includes('${{')).map((test) => [test.command, test]),
    ).values(),
  ];
  // Ours is one plain server, where a workflow may start a cluster of them.
  const taken = services.length > 0 ? others.slice(0, 1) : others;
  for (const [at, test] of taken.entries()) {
    const command = services.length > 0 ? test.command.replace(LOGIN, '') : test.command;
    if (command !== test.command)
      remarks.push(`The command has lost its login, since the ${services.join(' and ')} of a cell needs none.`);
    suites[at === 0 ? 'tests' : `tests-${at + 1}`] = withoutEmpty({
      command,
      framework: frameworkIn(test),
      env: variablesOf(test),
    });
  }
  for (const { command } of others.slice(taken.length))
    remarks.push(`This may need more servers than a cell has, and is left out: ${command}`);
  return suites;
}

function withoutEmpty<T extends object>(values: T): Partial<T> {
  const hasContent = (value: unknown): boolean =>
    value !== undefined && !(typeof value === 'object' && Object.keys(value ?? {}).length === 0);
  return Object.fromEntries(Object.entries(values).filter(([, value]) => hasContent(value))) as Partial<T>;
}

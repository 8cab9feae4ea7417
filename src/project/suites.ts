import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { quoted } from '../core/text/quote.js';
import type { SuiteChoices } from './choices.js';
import { frameworkOf } from './choices.js';
import type { Composer } from './composer.js';
import type { Framework } from './frameworks.js';
import { FRAMEWORK_NAMES, FRAMEWORKS } from './frameworks.js';

interface Common {
  readonly name: string;
  readonly setup?: string;
  readonly env: Readonly<Record<string, string>>;
  readonly packages: readonly string[];
}

export interface PhptSuite extends Common {
  readonly kind: 'phpt';
  /** Files, folders or globs, from the project's root. */
  readonly paths: readonly string[];
}

export interface CommandSuite extends Common {
  readonly kind: 'command';
  readonly command: string;
  readonly framework?: Framework;
  /** Without a format, the exit code is the one result. A framework is told where to write. */
  readonly results?: { readonly format: 'junit' | 'tap'; readonly files: readonly string[] };
  readonly coverage: readonly string[];
  readonly timeout?: number;
}

export type Suite = PhptSuite | CommandSuite;

/** What is known of a project when its suites are decided. */
export interface ProjectLayout {
  readonly root: string;
  readonly composer: Composer | undefined;
  /** The folder of the extension under test, from the root. */
  readonly extension: string | undefined;
}

/** What the frameworks need, and what libraries take for granted because a stock PHP has it. */
export const FRAMEWORK_EXTENSIONS =
  'ctype dom filter iconv json mbstring phar posix simplexml tokenizer xml xmlreader xmlwriter'.split(' ');

/** The suites of a project whose matrix names none. */
export function detectSuites({ root, composer, extension }: ProjectLayout): Record<string, SuiteChoices> {
  const used = FRAMEWORK_NAMES.filter((name) => {
    const { package: own, configFiles, detectedByFile } = FRAMEWORKS[name];
    const isRequired = composer?.packages.includes(own);
    // An extension may have PHPUnit for its tools alone.
    return detectedByFile ? hasAny(root, configFiles) || (isRequired && extension === undefined) : isRequired;
  });
  const frameworks = used.filter((name) => !used.some((other) => FRAMEWORKS[other].replaces === name));
  const hasPhpt = (path: string): boolean => holdsPhpt(join(root, path), composer?.vendor);
  // PHPUnit runs a library's .phpt files itself, and may have others as fixtures.
  const homes =
    extension === undefined ? (frameworks.length > 0 ? [] : ['.']) : [posix.join(extension, 'tests'), 'tests', '.'];
  const phpt = homes.find(hasPhpt);
  return { ...(phpt && { phpt: { phpt: [phpt] } }), ...Object.fromEntries(frameworks.map((name) => [name, {}])) };
}

export function suiteOf(name: string, choices: SuiteChoices, around: ProjectLayout): Suite {
  const { setup, env = {}, phpt, junit, tap, coverage = [], timeout } = choices;
  const packages = (choices.packages ?? []).map((one) => (one.includes(':') ? one : `${one}:native`));
  if (phpt) return { kind: 'phpt', name, setup, env, packages, paths: phpt };
  const framework = frameworkOf(name, choices);
  const usual = framework && !choices.command ? usualCommand(framework, around) : undefined;
  const format = tap ? 'tap' : junit || framework ? 'junit' : undefined;
  return {
    ...{ kind: 'command', name, setup, env, framework, coverage, timeout },
    command: choices.command ?? usual?.command ?? '',
    packages: [...packages, ...(usual?.packages ?? [])],
    results: format && { format, files: tap ?? junit ?? [] },
  };
}

function usualCommand(
  framework: Framework,
  { root, composer }: ProjectLayout,
): { command: string; packages: string[] } {
  const program = posix.join(composer?.bin ?? 'vendor/bin', framework);
  const { package: own, configFiles, folderArguments, systemPackage } = FRAMEWORKS[framework];
  const folder = ['tests/units', 'tests/Units', 'tests', 'test', 'Tests'].find((one) => hasAny(root, [one]));
  const where = folder && !hasAny(root, configFiles) ? folderArguments(folder) : [];
  return !systemPackage || composer?.packages.includes(own) || hasAny(root, [program])
    ? { command: ['php', quoted(program), ...where].join(' '), packages: [] }
    : { command: ['php', `/usr/bin/${framework}`, ...where].join(' '), packages: [`${systemPackage}:native`] };
}

function hasAny(root: string, names: readonly string[]): boolean {
  return names.some((name) => existsSync(join(root, name)));
}

function holdsPhpt(folder: string, vendor = 'vendor'): boolean {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
    const inner = entries.filter((one) => one.isDirectory() && one.name !== vendor && one.name !== 'node_modules');
    return (
      entries.some(({ name }) => name.endsWith('.phpt')) || inner.some(({ name }) => holdsPhpt(join(folder, name)))
    );
  } catch {
    return false;
  }
}

/** The name of the file in suite/drivers/ that runs a suite. */
export function driverNameOf(suite: Suite): string {
  return suite.kind === 'phpt' ? 'run-tests' : suite.framework ? FRAMEWORKS[suite.framework].driver : 'command';
}

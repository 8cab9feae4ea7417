import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { quoted } from '../core/text/quote.js';
import type { SuiteChoices } from './choices.js';
import { frameworkOf } from './choices.js';
import type { Composer } from './composer.js';
import type { Framework } from './frameworks.js';
import { FRAMEWORK_NAMES, FRAMEWORKS } from './frameworks.js';
import type { Listing } from './listing.js';
import { isBelow } from './listing.js';

interface Common {
  readonly name: string;
  readonly setup?: string;
  readonly env: Readonly<Record<string, string>>;
  /** The names of this machine's variables that it gets too. */
  readonly passEnv?: readonly string[];
  readonly packages: readonly string[];
}

export interface PhptSuite extends Common {
  readonly kind: 'phpt';
  /** Files, folders or globs, from the project's root. */
  readonly paths: readonly string[];
  /** The project's own copy of run-tests.php. */
  readonly runner?: string;
}

export interface CommandSuite extends Common {
  readonly kind: 'command';
  readonly command: string;
  readonly framework?: Framework;
  /** Without a format, the exit code is the one result. A framework is told where to write. */
  readonly results?: { readonly format: 'junit' | 'tap'; readonly files: readonly string[] };
  readonly coverage: readonly string[];
  readonly timeout?: number;
  /** Its cases may run side by side. */
  readonly parallel?: boolean;
  readonly withoutExtension?: boolean;
  /** Its program needs nothing that Composer installs. */
  readonly isStandalone?: boolean;
}

export type Suite = PhptSuite | CommandSuite;

/** What is known of a project when its suites are decided. */
export interface ProjectLayout {
  readonly listing: Listing;
  readonly composer: Composer | undefined;
  /** The folder of the extension under test, from the root. */
  readonly extension: string | undefined;
  /** Its name, if the project's PHP code can do without it. */
  readonly optionalExtension?: string;
  /** The Debian packages of the PEAR packages that it needs. */
  readonly pearPackages?: readonly string[];
}

/** What the frameworks need, and what libraries take for granted because a stock PHP has it. */
export const FRAMEWORK_EXTENSIONS =
  'ctype dom filter iconv json mbstring phar posix simplexml tokenizer xml xmlreader xmlwriter'.split(' ');

/** The suites of a project whose matrix names none. */
export function detectSuites(layout: ProjectLayout): Record<string, SuiteChoices> {
  const { listing, composer, extension, optionalExtension, pearPackages = [] } = layout;
  const used = FRAMEWORK_NAMES.filter((name) => {
    const { package: own, configFiles, detectedByFile } = FRAMEWORKS[name];
    const isRequired = composer?.packages.includes(own) || composer?.name === own;
    if (!detectedByFile) return isRequired;
    // A project may have PHPUnit for its tools alone, or to run .phpt files without saying so.
    const hasCases = listing.files.some((path) => path.endsWith('Test.php'));
    const hasOtherTests = listing.files.some((path) => path.endsWith('.phpt'));
    return (
      hasAny(listing, configFiles) ||
      (isRequired && (extension === undefined ? hasCases || !hasOtherTests : hasCases && extension !== '.'))
    );
  });
  const frameworks = used.filter((name) => !used.some((other) => FRAMEWORKS[other].replaces === name));
  const phpt = phptFolders(layout, frameworks.length > 0);
  const runner = listing.files.find(
    (path) => /^run-[\w-]+-tests\.php$/.test(path) && listing.textOf(path).includes('EXPECTF'),
  );
  const common = pearPackages.length > 0 ? { packages: [...pearPackages] } : {};
  // Such a project has shown that its tests can share a machine.
  const parallel = composer?.packages.includes('brianium/paratest') ? { parallel: true } : {};
  return Object.fromEntries([
    ...(phpt.length > 0 ? [['phpt', { phpt, ...(runner && { runner }), ...common }]] : []),
    ...frameworks.flatMap((name) => {
      const choices = { ...common, ...(FRAMEWORKS[name].listsCases && parallel) };
      const without = [`${name}-without-${optionalExtension}`, { ...choices, framework: name, extension: false }];
      return [[name, choices], ...(optionalExtension ? [without] : [])];
    }),
  ]);
}

/** PHPUnit runs a library's .phpt files itself, and may have others as fixtures. */
function phptFolders({ listing, extension }: ProjectLayout, hasFramework: boolean): string[] {
  const holdsAny = (folder: string): boolean =>
    listing.files.some((path) => path.endsWith('.phpt') && isBelow(folder, path));
  if (extension === undefined) return hasFramework ? [] : ['.'].filter(holdsAny);
  const own = [posix.join(extension, 'tests'), extension].find(holdsAny);
  const others = extension !== '.' && (!own || !hasFramework) ? ['tests'].filter(holdsAny) : [];
  return own || others[0] ? [...(own ? [own] : []), ...others] : ['.'].filter(holdsAny);
}

export function suiteOf(name: string, choices: SuiteChoices, around: ProjectLayout): Suite {
  const { setup, env = {}, passEnv, phpt, runner, junit, tap, coverage = [], timeout, parallel } = choices;
  const packages = (choices.packages ?? []).map((one) => (one.includes(':') ? one : `${one}:native`));
  if (phpt) return { kind: 'phpt', name, setup, env, passEnv, packages, paths: phpt, runner };
  const framework = frameworkOf(name, choices);
  const usual = framework && !choices.command ? usualCommand(framework, around) : undefined;
  const format = tap ? 'tap' : junit || framework ? 'junit' : undefined;
  return {
    ...{ kind: 'command', name, setup, env, passEnv, framework, coverage, timeout, parallel },
    command: choices.command ?? usual?.command ?? '',
    packages: [...packages, ...(usual?.packages ?? [])],
    results: format && { format, files: tap ?? junit ?? [] },
    withoutExtension: choices.extension === false || undefined,
    isStandalone: usual?.isStandalone,
  };
}

function usualCommand(
  framework: Framework,
  { listing, composer }: ProjectLayout,
): { command: string; packages?: string[]; isStandalone?: boolean } {
  const { package: own, configFiles, folderArguments, ownArguments, systemPackage } = FRAMEWORKS[framework];
  const folder = ['tests/units', 'tests/Units', 'tests', 'test', 'Tests'].find((one) => hasAny(listing, [one]));
  const where = folder && !hasAny(listing, configFiles) ? folderArguments(folder) : [];
  const line = (program: string, words: readonly string[] = where): string =>
    ['php', quoted(program), ...words].join(' ');
  const hasNoDependency = composer?.runtimePackages.length === 0;
  if (composer?.name === own && composer.programs[0])
    return { command: line(composer.programs[0], ownArguments), isStandalone: hasNoDependency };
  const program = posix.join(composer?.bin ?? 'vendor/bin', framework);
  // A vendor folder is used as it is, and may have been installed without the packages for development.
  const isToCome = composer?.packages.includes(own) && !hasAny(listing, [`${composer.vendor}/autoload.php`]);
  if (!systemPackage || isToCome || hasAny(listing, [program])) return { command: line(program) };
  const isStandalone = !composer || (hasNoDependency && composer.autoloaded.length === 0);
  return { command: line(`/usr/bin/${framework}`), packages: [`${systemPackage}:native`], isStandalone };
}

function hasAny({ root }: Listing, names: readonly string[]): boolean {
  return names.some((name) => existsSync(join(root, name)));
}

/** Whether its driver lists the cases before it runs them. */
export function listsCases(suite: Suite): boolean {
  return suite.kind === 'command' && suite.framework !== undefined && FRAMEWORKS[suite.framework].listsCases === true;
}

/** Its own variables, with those that it takes from this machine. */
export function variablesOf({ env, passEnv = [] }: Suite): Record<string, string> {
  const passed = passEnv.flatMap((name) => (process.env[name] === undefined ? [] : [[name, process.env[name]]]));
  return { ...env, ...Object.fromEntries(passed) };
}

/** The name of the file in suite/drivers/ that runs a suite. */
export function driverNameOf(suite: Suite): string {
  return suite.kind === 'phpt' ? 'run-tests' : suite.framework ? FRAMEWORKS[suite.framework].driver : 'command';
}

import { z } from 'zod';
import { Invalid } from '../../core/problem.js';
import type { SubjectChoices, SuiteChoices } from '../../project/choices.js';
import { frameworkOf } from '../../project/choices.js';
import { FRAMEWORK_NAMES, FRAMEWORKS } from '../../project/frameworks.js';
import {
  flag,
  list,
  matching,
  ownName,
  report,
  requiring,
  section,
  table,
  text,
  toBoolean,
  wholeNumber,
} from './schema-parts.js';
import { parseNeed } from './subject-needs.js';
import { MAX_TIMEOUT } from './values.js';

/** The parts that the rest of the file has too. */
interface Shared {
  readonly command: z.ZodString;
  readonly variables: z.ZodType<Record<string, string>>;
  readonly configure: z.ZodType<string[]>;
  readonly packages: z.ZodType<string[]>;
}

export function isFolderValue(value: string): boolean {
  return /^[.~]|[\\/]/.test(value);
}

export function subjectSchema({ command, variables, configure, packages }: Shared): {
  [Key in keyof SubjectChoices]-?: z.ZodType<NonNullable<SubjectChoices[Key]>>;
} {
  const folder = matching(/\S/, 'a path', 'Name the folder that has config.m4.');
  const module = {
    path: folder.describe("The folder that has config.m4, from this file's own."),
    configure: configure.describe("Arguments of the extension's configure, one per item."),
    packages: packages.describe("Debian packages, for the cell's architecture. Write name:native for a tool."),
  };
  const named = text((value) => isFolderValue(value) || parseNeed(value));
  const needs = list(
    z.union([named, requiring(section(module), { path: 'Name the folder that has config.m4.' })]),
  ).describe('Other extensions: their names, as in session, igbinary or igbinary@3.2.16, or their folders.');
  const inProject = list(
    matching(/^(?!\/|(.*\/)?\.\.(\/|$))[^\n]+$/, 'a path in the project', "Write it from the project's root."),
    1,
  );
  const suite = section({
    command: command.describe(
      "A command for bash, with -e and pipefail, in the project's root. Without framework, junit or tap, its exit code is the one result.",
    ),
    framework: z
      .enum(FRAMEWORK_NAMES)
      .describe(
        'What the command is. The arguments that ask for results are appended to the command, which then has a default.',
      ),
    phpt: inProject.describe('In place of a command: .phpt files, folders or globs.'),
    runner: matching(
      /^(?!\/|(.*\/)?\.\.\/)[^\n]+$/,
      'a path in the project',
      "Write it from the project's root.",
    ).describe("For .phpt files, the project's own copy of run-tests.php."),
    parallel: flag.describe("true runs PHPUnit's or Pest's cases on all cores."),
    extension: flag.describe('false runs the command without the extension under test.'),
    setup: command.describe('A shell command that runs first, in the same container and without network.'),
    env: variables.describe('Environment variables for the set-up and the tests.'),
    passEnv: list(matching(/^[a-z_]\w*$/i, 'a variable name', 'Write only its name.')).describe(
      "The names of this machine's variables that they get too.",
    ),
    junit: inProject.describe('The JUnit XML files that the command writes. Globs work.'),
    tap: inProject.describe('"stdout", or the TAP files that the command writes.'),
    coverage: inProject.describe('The Clover or lcov files that the command writes. PHPUnit and Pest need none.'),
    timeout: wholeNumber(1, MAX_TIMEOUT).describe(
      'Wall-clock seconds for the whole command. By default ten times those of a test, and no limit under PHPUnit and Pest.',
    ),
    packages: packages.describe('Debian packages with programs that the suite runs.'),
    needs,
  });
  return {
    extension: z
      .preprocess(
        (value) => (value === 'false' ? false : value),
        z.union([folder, section({ ...module, needs }), z.literal(false)]),
      )
      .describe('The extension to build with phpize and test: its folder, its settings, or false for none.'),
    suites: table(ownName('suite', []), suite)
      .superRefine((suites, context) => {
        for (const [name, choices] of Object.entries(suites)) report(context, conflictIn(name, choices), name);
      })
      .describe("The project's test suites, in place of those that are detected."),
    install: z
      .preprocess(toBoolean, z.union([z.boolean(), command]))
      .describe('A shell command in place of "composer install", or false for none. It alone has network.'),
  };
}

function conflictIn(name: string, choices: SuiteChoices): Invalid | undefined {
  const framework = frameworkOf(name, choices);
  if (!framework && !choices.command && !choices.phpt)
    return new Invalid(`the suite "${name}" has nothing to run`, 'Give it "command", "framework" or "phpt".');
  if (choices.runner && !choices.phpt)
    return new Invalid(`the suite "${name}" has a "runner", which is for .phpt files`, 'Give it "phpt" too.');
  if (choices.parallel && !choices.phpt && !(framework && FRAMEWORKS[framework].listsCases))
    return new Invalid(
      `the suite "${name}" cannot be parallel`,
      'Only the cases of PHPUnit and Pest can be shared out.',
    );
  const has = (key: keyof SuiteChoices): boolean => (key === 'framework' ? framework : choices[key]) !== undefined;
  const rivals = [
    (['phpt', 'framework', 'junit', 'tap'] as const).filter(has),
    ...(['command', 'coverage', 'timeout', 'extension'] as const).map((key) => (['phpt', key] as const).filter(has)),
  ].find((keys) => keys.length > 1);
  return (
    rivals &&
    new Invalid(`the suite "${name}" cannot have both "${rivals[0]}" and "${rivals[1]}"`, 'Remove one of them.')
  );
}

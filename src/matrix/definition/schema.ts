import { z } from 'zod';
import { Invalid } from '../../core/problem.js';
import { DISTROS } from '../../distribution/debian.js';
import { PLATFORMS } from '../../platform/platforms.js';
import type { SubjectChoices } from '../../project/choices.js';
import { BUILT_IN_BUILDS, type BuildChoices, DEFAULT_BUILD, RESERVED_BUILDS } from '../tables/builds.js';
import { EXTENSIONS } from '../tables/extensions.js';
import { BUILT_IN_MODES, RESERVED_MODES } from '../tables/modes.js';
import { PRESETS } from '../tables/presets.js';
import { BUILT_IN_SERVICES, parseService, type ServiceChoices } from '../tables/services.js';
import { type NightlyChoices, nightlySchema } from './nightly-schema.js';
import { type ScaleChoices, scaleSchema } from './scale-schema.js';
import { flag, list, matching, ownName, report, section, table, text, toBoolean } from './schema-parts.js';
import { subjectSchema } from './subject-schema.js';
import { MAX_TIMEOUT, valueChecks } from './values.js';

export interface Entry {
  php?: string;
  arch?: string;
  build?: string;
  mode?: string;
}

/** A matrix file as written. */
export interface MatrixFile extends SubjectChoices, ScaleChoices {
  matrix?: { php?: string[]; arch?: string[]; build?: string[]; mode?: string[]; exclude?: Entry[]; include?: Entry[] };
  origin?: 'quickest' | 'source';
  extensions?: string[];
  tests?: string[];
  coverage?: boolean | { bundled?: boolean; exclude?: string[] };
  timeout?: number;
  distro?: string;
  services?: (string | Record<string, ServiceChoices>)[];
  builds?: Record<string, BuildChoices>;
  modes?: Record<string, { ini?: Record<string, string>; env?: Record<string, string>; extensions?: string[] }>;
  knownFailures?: string;
  nightly?: NightlyChoices;
}

/** The validator, for a file that defines these builds and modes. */
export function matrixSchema(buildNames: readonly string[], modeNames: readonly string[]): z.ZodType<MatrixFile> {
  const named = (names: readonly string[]): Record<string, object> => Object.fromEntries(names.map((n) => [n, {}]));
  const checks = valueChecks(named(buildNames), named(modeNames));
  const builtInBuilds = [DEFAULT_BUILD, ...Object.keys(BUILT_IN_BUILDS)];
  const php = text(checks.php).meta({
    examples: ['8.2', '>=8.1', 'git:master', 'pr:12413', 'debian:8.2', 'apt:8.4', 'image:php:8.4-cli', '.'],
  });
  const arch = text(checks.arch).meta({ examples: PLATFORMS.map((platform) => platform.arch) });
  const build = text(checks.build).meta({ examples: [...builtInBuilds, 'debug-zts'] });
  const mode = text(checks.mode).meta({ examples: Object.keys(BUILT_IN_MODES) });
  const extensions = list(text(checks.ext).meta({ examples: [...Object.keys(PRESETS), ...Object.keys(EXTENSIONS)] }));
  const distro = text(checks.distro).meta({ examples: Object.keys(DISTROS) });
  const image = matching(/^[a-z0-9][\w.:/@-]*$/, 'the name of an image', 'Write it as for "docker pull".');
  const command = matching(/\S/, 'a command', 'Write it as for sh, or remove the key.');
  const variables = table(matching(/^[a-z_]\w*$/i, 'a variable name', 'Use letters, digits and "_".'), text());
  const path = matching(/\S/, 'a path', 'Name a file, a folder or a glob.');
  const configure = list(
    matching(/^(--[a-z]|[A-Za-z_]\w*=)/, 'an argument of configure', 'Write --option or VARIABLE=value.'),
  );
  const packages = list(
    matching(/^[a-z0-9][a-z0-9+.-]+(:[a-z0-9]+)?$/, 'a Debian package', 'Write one package name per item.'),
  );
  const entry = (source: z.ZodString): z.ZodType<Entry> =>
    section({ php: source, arch, build, mode }).refine((keys) => Object.keys(keys).length > 0, {
      message: 'this entry is empty',
      params: { hint: 'Give it a php, arch, build or mode.' },
      when: ({ issues }) => issues.length === 0,
    });

  const matrix = section({
    php: list(php, 1).describe(
      'Where PHP comes from: versions, ranges, git refs, pull requests, folders, archives, packages or images.',
    ),
    arch: list(arch, 1).describe("Architectures. By default the engine's own and i386."),
    build: list(build, 1).describe('Compile-time choices, combinable by hyphen.'),
    mode: list(mode, 1).describe('Run-time choices on the same binary.'),
    exclude: list(entry(text(checks.phpPattern))).describe('Cells to leave out. A semver range matches by version.'),
    include: list(entry(php)).describe('Cells to extend or add, as in GitHub Actions.'),
  });
  const ownBuild = section({
    cflags: list(text()).describe('Flags that are added to CFLAGS and CXXFLAGS.'),
    configure: configure.describe('Extra arguments of configure, one per item. An unknown option fails the build.'),
    packages: packages.describe(
      "Debian packages, for the cell's architecture. Write name:native for a tool that the build runs.",
    ),
    coverage: flag.describe('false compiles without gcov, at -O2.'),
    extensions: extensions.describe("Extensions in place of the matrix's, and of --ext."),
    distro: distro.describe("A Debian release in place of the matrix's, and of --distro."),
    image: image.describe(
      'An image in which the toolchain is installed. It needs the architecture of the engine, apt, and the package names of Debian.',
    ),
    commands: section({
      configure: command.describe(
        'Replaces buildconf and configure. "$@" holds the arguments that configure would get.',
      ),
      make: command.describe('Replaces make. It must leave the CLI and CGI binaries where make does.'),
    }).describe('Shell commands that replace the usual steps.'),
  }).superRefine(({ distro: release, image: own }, context) => {
    const both = new Invalid('a build cannot have both "distro" and "image"', 'Remove one of them.');
    report(context, release && own && both, 'image');
  });
  const ownService = section({
    image: image.describe("The server's image, which is pulled unless the engine has it. It needs sh and cat."),
    env: variables.describe(
      "The server's environment. The built-in services set the variables of the official images.",
    ),
    command: command.describe("A shell command in place of the image's own. It must stay in the foreground."),
    ready: command.describe(
      "A shell command that succeeds in the server's container once it takes requests. It is tried for 120 seconds.",
    ),
    testEnv: variables.describe('Environment variables for every test.'),
  });
  const service = z.union([
    table(ownName('service', []), ownService).superRefine((defined, context) => {
      for (const name of Object.keys(defined)) report(context, parseService(name, defined), name);
    }),
    text((name) => parseService(name, {})).meta({ examples: Object.keys(BUILT_IN_SERVICES) }),
  ]);
  const ownMode = section({
    ini: table(
      matching(/^[\w.-]+$/, 'an ini setting', 'Use letters, digits, "_", "-" and ".".'),
      matching(/^[^$`\n]*$/, 'a safe ini value', 'run-tests.php would hand "$" and "`" to a shell. Leave them out.'),
    ).describe(
      'php.ini settings for every test, unless its --INI-- section has them. A value cannot hold a dollar sign or a backtick.',
    ),
    env: variables.describe('Environment variables for every test.'),
    extensions: extensions.describe('Extensions that the mode needs.'),
  });
  const coverage = section({
    bundled: flag.describe(
      'Also report the libraries that the project bundles, or that PHP lists in build/Makefile.gcov.',
    ),
    exclude: list(path).describe('Files, folders or globs to leave out.'),
  });

  return section({
    matrix: matrix.describe('The cells: every combination of php, arch, build and mode.'),
    origin: z
      .enum(['quickest', 'source'])
      .describe(
        'Where a plain version such as 8.4 comes from. "quickest" is the official image, else Debian\'s packages, else the source. By default the source, if "php" names it.',
      ),
    extensions: extensions.describe('Presets, bundled extensions, phpdbg and fpm, on top of --disable-all.'),
    services: list(service).describe('Servers that each cell gets: names, or names with their settings.'),
    distro: distro.describe('The Debian release to build and test on.'),
    tests: list(path).describe('Files, folders or globs, in the PHP tree or on disk. By default the whole suite.'),
    ...subjectSchema({ command, variables, configure, packages }),
    coverage: z.preprocess(toBoolean, z.union([z.boolean(), coverage])).describe('Whether to collect lcov coverage.'),
    timeout: z
      .preprocess((value) => (typeof value === 'string' ? Number(value) : value), z.int().min(1).max(MAX_TIMEOUT))
      .describe(
        'Wall-clock seconds for each script of a test, by default 120. It is multiplied by 5 under emulation, by 3 under asan or msan, and by 10 under valgrind. --timeout is not.',
      ),
    builds: table(ownName('build', RESERVED_BUILDS), ownBuild).describe('Your own builds.'),
    modes: table(ownName('mode', RESERVED_MODES), ownMode).describe('Your own modes.'),
    knownFailures: path.describe('A file that lists the failures that do not fail a run.'),
    ...scaleSchema(),
    nightly: nightlySchema().describe('What "phpmatrix nightly" keeps, and whom it tells.'),
  });
}

import { Argument, Command, Option } from 'commander';
import { packageFile, packageVersion } from '../core/files/package-files.js';
import { MAX_TIMEOUT } from '../matrix/definition/values.js';
import { EXPORT_FORMATS } from '../report/export/formats.js';
import { MAX_SHARDS } from '../run/plan/shards.js';
import { type CommandName, examplesOf } from './examples.js';
import type { Context, Io } from './io.js';
import { commaList, percentage, shardNumber, wholeNumber, withCellFilter, withSelectors } from './options.js';

const RUN_ARGUMENT = ['[run]', "a run's folder or id (default: the latest)"] as const;
const KNOWN_FLAG = ['--known-failures <file>', "failures that do not count (default: the matrix's)"] as const;
const SKIPPED_FLAG = ['--allow-skipped', 'pass even if every test is skipped in every cell'] as const;
const PER_TEST_FLAG = [
  '--per-test',
  'also record which functions each test enters, for --affected and tests-for',
] as const;
const JSON_FLAG = ['--json', 'print data as JSON'] as const;
const JOBS_FLAG = [
  '-j, --jobs <n>',
  "cores for all compiles and tests (default: the engine's, with 500 MB for each)",
  wholeNumber(1024),
] as const;
const timeoutFlag = (what: string, seconds: number) =>
  ['--timeout <seconds>', `wall-clock limit for ${what} (default: ${seconds})`, wholeNumber(MAX_TIMEOUT)] as const;
const gateFlag = (lines: string) =>
  ['--fail-under <percent>', `fail unless this much ran ${lines}`, percentage] as const;
const repeatFlag = (meaning: string) => ['--repeat <n>', meaning, wholeNumber(10_000)] as const;

export type Perform = (command: (context: Context) => Promise<number>) => Promise<void>;

/** Every command with its flags. A command's code is loaded only when it is the one called. */
export function defineCommands(io: Pick<Io, 'stdout' | 'stderr'>, perform: Perform): Command {
  const program = new Command('phpmatrix')
    .description('Build PHP for every version and platform in a matrix, test it in containers, and merge the coverage.')
    .version(packageVersion())
    .option('--verbose', 'log every engine call and command on stderr, with its time')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride()
    .configureOutput({ writeOut: (text) => io.stdout.write(text), writeErr: (text) => io.stderr.write(text) })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      `${examplesOf(['doctor', 'eval', 'run'], 1)}\n\nThe manual begins at ${packageFile('README.md')}`,
    );
  const command = (name: CommandName, summary: string, parent = program): Command =>
    parent
      .command(name.replace(/.* /, ''))
      .description(summary)
      .addHelpText('after', examplesOf([name]));

  withSelectors(command('run', 'build, test and report'))
    .argument(
      '[test...]',
      "files, folders or globs, in the PHP tree or on disk, or a project's suites or cases (default: all)",
    )
    .option('--out <folder>', 'where to write the run (default: .phpmatrix/runs/<id>)')
    .option('--no-coverage', 'collect no coverage')
    .option('--failed', "run only the last run's failures, each in the cells where it failed")
    .option(...PER_TEST_FLAG)
    .addOption(
      new Option(
        '--affected [ref]',
        'run only the tests that the changes since this commit can reach (default: since --per-test)',
      ).conflicts('failed'),
    )
    .option('--bail', 'stop each cell soon after its first failure')
    .option('--resume [run]', 'finish an interrupted run, without repeating its finished tests (default: the latest)')
    .option('--baseline <run>', 'fail only on failures that this earlier run does not have')
    .option(...KNOWN_FLAG)
    .option(...SKIPPED_FLAG)
    .option('--diff <ref>', 'list the lines changed since this commit or branch that no cell ran, or only some')
    .option(...gateFlag('of the changed lines with --diff, and otherwise of all lines'))
    .addOption(
      new Option('-w, --watch', 'keep the containers, and run again whenever a file is saved').conflicts([
        'failed',
        'shard',
        'out',
      ]),
    )
    .addOption(
      new Option('--shard <k/n>', 'run one of n parts, for "merge" to join').argParser(shardNumber).conflicts('failed'),
    )
    .option('--durations <run>', 'balance the shards by the times of this run, the same for all of them')
    .option('--pins <json>', 'the revisions and times that "plan --format" fixed')
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('each test', 120))
    .option(...JSON_FLAG)
    .action((tests, flags) =>
      perform(async (context) => (await import('./commands/run.js')).run(tests, flags, context)),
    );

  withSelectors(command('plan', 'list the cells, without an engine'))
    .argument('[test...]', "files, folders or globs (default: the matrix's)")
    .addOption(
      new Option('--format <ci>', 'print a pipeline that runs them in shards, at the revisions of now')
        .choices(['github', 'github-matrix', 'gitlab'])
        .conflicts('json'),
    )
    .option('--shards <n>', 'how many jobs it fans out to (default: one for each build)', wholeNumber(MAX_SHARDS))
    .option('--durations <run>', 'balance them by the times of this run (default: the latest of the same tests)')
    .option(
      '--image <name>',
      "for gitlab, a Node image for the jobs, with Docker as a service (default: the runner's own)",
    )
    .option('--no-coverage', 'have the jobs collect no coverage')
    .option(...JSON_FLAG)
    .action((tests, flags) =>
      perform(async (context) => (await import('./commands/plan.js')).plan({ ...flags, tests }, context)),
    );

  withSelectors(command('repro', 'run a few tests in every cell, and explain the difference'))
    .argument('[test...]', 'files, folders or globs, in the PHP tree or on disk')
    .option('--from <file>', 'take the failed tests of a log, a -w or -W list, JUnit XML or a run; "-" reads stdin')
    .option(...repeatFlag('run every test this often in each cell (default: 3 for those that fail)'))
    .addOption(new Option('--ignore-skipif', 'run the tests without their SKIPIF').conflicts(['write', 'split']))
    .option('--write', 'add the proven guard to the test')
    .option('--split', 'make a 32-bit and a 64-bit test of it, each with its own output')
    .addOption(new Option('--shell', 'then open a shell where it fails, with its script ready').conflicts('json'))
    .option(...SKIPPED_FLAG)
    .option('--out <folder>', 'where to keep logs and diffs (default: .phpmatrix/repro/<id>)')
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('each test', 120))
    .option(...JSON_FLAG)
    .action((tests, flags) =>
      perform(async (context) => (await import('./commands/repro.js')).repro(tests, flags, context)),
    );

  withSelectors(command('skips', "audit a run's SKIPIF guards"))
    .argument(...RUN_ARGUMENT)
    .option('--verify', 'run each skipped test without its guard, and list the guards that are needless')
    .option(...repeatFlag('how often a test must pass without its guard (default: 3)'))
    .option('--all', 'shorten no list')
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('each test', 20))
    .option(...JSON_FLAG)
    .action((run, flags) =>
      perform(async (context) => (await import('./commands/skips.js')).skips(run, flags, context)),
    );

  withSelectors(command('shell', 'open a shell in a cell, or run one command there'))
    .usage('[options] <cell | --job name> [-- command...]')
    .argument('[cell]', "a cell's id, unless --job names it")
    .argument('[command...]', 'what to run in place of bash')
    .option(...JOBS_FLAG)
    .action((cell, words, flags) =>
      perform(async (context) => (await import('./commands/shell.js')).shell(cell, words, flags, context)),
    );

  withSelectors(command('eval', 'run PHP code in every cell, and group the cells by output'))
    .argument('[code]', 'a snippet or a file (default: standard input)')
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('the code', 120))
    .option(...JSON_FLAG)
    .action((code, flags) =>
      perform(async (context) => (await import('./commands/eval.js')).evalCode(code, flags, context)),
    );

  withSelectors(command('bisect', 'find the commit that broke a test in one cell'))
    .argument('<test>', 'a .phpt file, in the PHP tree or on disk')
    .requiredOption('--good <ref>', 'a commit at which the test passes')
    .option('--bad <ref>', "a commit at which it fails (default: the cell's own)")
    .option(...repeatFlag('how often the test must pass for a commit to be good (default: 1)'))
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('the test', 120))
    .option(...JSON_FLAG)
    .action((test, flags) =>
      perform(async (context) => (await import('./commands/bisect.js')).bisect(test, flags, context)),
    );

  withCellFilter(command('report', 'show a run, open its page, or export it'))
    .argument(...RUN_ARGUMENT)
    .addOption(new Option('--format <name>', 'what to write').choices(['text', 'html', ...EXPORT_FORMATS]))
    .option('-o, --out <path>', 'the file to write, or for html the folder (default: stdout, or the run itself)')
    .option('--open', 'open the page in a browser')
    .addOption(new Option('--json', 'the same as --format json').conflicts('format'))
    .action((run, flags) =>
      perform(async (context) => (await import('./commands/report.js')).report(run, flags, context)),
    );

  command('merge', 'join lcov tracefiles, or runs')
    .argument('<input...>', 'tracefiles, plain or gzipped, or the folders or ids of runs; "-" reads stdin')
    .option('-o, --out <path>', 'the result (default: stdout for a tracefile, .phpmatrix/runs/<id> for a run)')
    .option('--strip <folders>', 'take these folders off the start of paths', commaList)
    .option(...gateFlag('of all lines'))
    .option(...SKIPPED_FLAG)
    .option(...JSON_FLAG)
    .action((inputs, flags) =>
      perform(async (context) => (await import('./commands/merge.js')).merge(inputs, flags, context)),
    );

  withCellFilter(command('compare', 'show what changed between two runs'))
    .argument('<earlier>', "a run's folder or id")
    .argument('<later>', 'another')
    .option(...SKIPPED_FLAG)
    .option('--all', 'shorten no list')
    .option(...JSON_FLAG)
    .action((earlier, later, flags) =>
      perform(async (context) => (await import('./commands/compare.js')).compare(earlier, later, flags, context)),
    );

  withSelectors(command('nightly', 'test what changed, update the site, and tell of any news'))
    .argument('[test...]', "files, folders or globs (default: the matrix's)")
    .option('--out <folder>', 'the history folder (default: .phpmatrix/nightly)')
    .option(...PER_TEST_FLAG)
    .option('--force', 'also run the cells whose inputs have not changed')
    .option('--no-coverage', 'collect no coverage')
    .option('--no-notify', 'send nothing, now or later, about this night')
    .addOption(new Option('--test-notifications', 'only send a trial message to every channel').conflicts('notify'))
    .option(...KNOWN_FLAG)
    .option(...SKIPPED_FLAG)
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('each test', 120))
    .option(...JSON_FLAG)
    .action((tests, flags) =>
      perform(async (context) => (await import('./commands/nightly.js')).nightly(tests, flags, context)),
    );

  withCellFilter(command('untested', 'list the PHP functions that no test of a run reaches'))
    .argument(...RUN_ARGUMENT)
    .option('--ext <names>', 'keep only the functions of these extensions', commaList)
    .option('--partial', 'also list those that ran, but not every line')
    .option('--all', 'shorten no list')
    .option(...JSON_FLAG)
    .action((run, flags) =>
      perform(async (context) => (await import('./commands/untested.js')).untested(run, flags, context)),
    );

  command('tests-for', 'list the tests that reach a line or a function, from what --per-test recorded')
    .argument('<place>', 'FILE:LINE, a C function, a PHP function, or Class::method')
    .option('--cell <globs>', 'ask only these cells', commaList)
    .option('--all', 'shorten no list')
    .option(...JSON_FLAG)
    .action((place, flags) =>
      perform(async (context) => (await import('./commands/tests-for.js')).testsFor(place, flags, context)),
    );

  withSelectors(command('scaffold', 'start tests for a function, with the output that the cells give'))
    .argument('<name>', 'a function, or Class::method')
    .option('--out <folder>', "where to write them (default: the extension's tests in a checkout, or else here)")
    .option(...JOBS_FLAG)
    .option(...timeoutFlag('each test', 10))
    .option(...JSON_FLAG)
    .action((name, flags) =>
      perform(async (context) => (await import('./commands/scaffold.js')).scaffold(name, flags, context)),
    );

  command('init', 'write a first matrix file for this folder')
    .argument('[test...]', 'the tests to list in it')
    .option('-f, --file <file>', 'the file to write (default: phpmatrix.yml)')
    .option('--php <sources>', 'the PHP sources to list in it', commaList)
    .option('--arch <names>', 'the architectures to list in it', commaList)
    .option('--ext <names>', 'the extensions to list in it', commaList)
    .addOption(
      new Option('--nightly <scheduler>', 'also write what starts it each night').choices([
        'cron',
        'systemd',
        'github',
      ]),
    )
    .addOption(
      new Option('--ci <system>', 'also write a workflow that runs it in shards').choices(['github', 'gitlab']),
    )
    .option('--schema', "print the matrix file's JSON Schema instead")
    .action((tests, flags) =>
      perform(async (context) => (await import('./commands/init.js')).init(tests, flags, context)),
    );

  command('doctor', 'try what a run needs of the engine and its machine')
    .option('-f, --file <file>', 'check the architectures of this matrix (default: phpmatrix.yml)')
    .option('--arch <names>', 'check these architectures', commaList)
    .option('--build <names>', 'also check what these builds need, such as asan', commaList)
    .option('--fix', 'install, start and register what is missing')
    .option('-y, --yes', 'do not ask first')
    .option('--stop', 'stop the private engine and remove the emulators that --fix registered')
    .option(...JSON_FLAG)
    .action((flags) => perform(async (context) => (await import('./commands/doctor.js')).doctor(flags, context)));

  command('prune', 'free space by removing builds and unpacked sources')
    .option(
      '--all',
      'also remove toolchains, compiler caches, downloads, installed dependencies and the records of --per-test',
    )
    .option(...JSON_FLAG)
    .action((flags) => perform(async (context) => (await import('./commands/prune.js')).prune(flags, context)));

  const cache = program
    .command('cache')
    .description("carry builds to another engine, or through a CI system's cache")
    .addHelpText('after', examplesOf(['cache save', 'cache load'], 1));
  command('cache save', "write a run's builds to a folder", cache)
    .argument('<folder>', 'where the builds are kept')
    .argument(...RUN_ARGUMENT)
    .option(...JSON_FLAG)
    .action((folder, run, flags) =>
      perform(async (context) => (await import('./commands/cache.js')).save(folder, run, flags, context)),
    );
  command('cache load', 'give the engine the builds in a folder, if it has any', cache)
    .argument('<folder>', 'where the builds are kept')
    .option(...JSON_FLAG)
    .action((folder, flags) =>
      perform(async (context) => (await import('./commands/cache.js')).load(folder, flags, context)),
    );

  command('completion', 'print a script with which your shell completes commands, flags and their values')
    .addArgument(new Argument('<shell>', 'your shell').choices(['bash', 'zsh', 'fish']))
    .action((shell) =>
      perform(async (context) => (await import('./commands/completion.js')).completion(shell, program, context)),
    );

  return program;
}

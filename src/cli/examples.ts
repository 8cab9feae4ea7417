type Example = readonly [words: string, what: string];

/** By command, what follows its name in the examples of `--help` and the reference. */
const EXAMPLES = {
  run: [
    ['', 'the project or the php-src checkout that you are in'],
    ['--php debian:8.2 --arch amd64,i386 ext/date', "PHP's own date tests, on 64-bit and 32-bit"],
    ['--watch tests/bug123.phpt', 'one test, again on every save'],
  ],
  plan: [
    ['--php 8.2,git:master --build default,debug-zts', 'the cells that these values give'],
    ['--job LINUX_X32_DEBUG_ZTS', "the cell of one of php-src's jobs"],
    ['--format gitlab --shards 4', 'a pipeline of four jobs'],
  ],
  repro: [
    ['--from ci.log', 'the tests that failed in a CI job'],
    ['ext/date/tests/bug53437.phpt --shell', 'one test, and then a shell where it fails'],
    ['SizesTest::testGibibytes', "a case of a library's PHPUnit suite"],
  ],
  skips: [
    ['', 'what the latest run never ran, and why'],
    ['--verify', 'also find the guards that are needless'],
  ],
  shell: [
    ['local-i386', 'bash, with your checkout built for 32-bit'],
    ["8.2-i386 -- php -r 'echo PHP_INT_MAX;'", 'one command'],
  ],
  eval: [
    ["'var_dump(PHP_INT_MAX + 1);'", 'a snippet'],
    ['--php apt:8.4 --arch amd64,s390x pack.php', 'a file, in both byte orders'],
  ],
  bisect: [
    ['tests/bug123.phpt --cell local-i386 --good master', 'among the commits of your branch'],
    ['flaky.phpt --php git:master --cell master-i386 --good php-8.4.0 --repeat 20', 'a failure that is rare'],
  ],
  report: [
    ['--open', "the latest run's page"],
    ['--format junit -o junit.xml', 'its results, for a CI system'],
    ['--php 8.4 --format cobertura -o coverage.xml', 'the coverage of one version'],
  ],
  merge: [
    ['amd64.info i386.info.gz -o all.info', 'tracefiles'],
    ['shard-1 shard-2 -o all', 'the runs of two shards'],
  ],
  compare: [
    ['before after', 'two runs that were made with --out'],
    ["before after --cell '*-i386' --all", 'every difference on i386'],
  ],
  nightly: [
    ['-f nightly.yml --out history', 'one night'],
    ['--test-notifications', 'check the mail and the webhooks'],
  ],
  untested: [
    ['', 'the functions that the latest run never called'],
    ['--ext date --partial', 'those of one extension, with the partly tested ones'],
  ],
  'tests-for': [
    ['ext/date/php_date.c:1200', 'the function around a line'],
    ['DateTime::format', 'a PHP method'],
  ],
  scaffold: [
    ['intdiv', 'three tests of a function'],
    ['DateTime::setTimestamp --out new-tests', 'those of a method, in a folder of their own'],
  ],
  init: [
    ['', 'for a project, following its GitHub workflow'],
    ['--ci github', 'with a workflow that runs it'],
    ['--php git:master --nightly systemd', 'with a timer that runs it every night'],
  ],
  doctor: [
    ['', 'only check'],
    ['--fix --arch amd64,i386,s390x', 'set up an engine that runs these three'],
    ['--json', 'for a bug report'],
  ],
  prune: [
    ['', 'the next run configures again, and compiles from the cache'],
    ['--all', 'the next run starts from nothing'],
  ],
  'cache save': [
    ['builds', 'those of the latest run'],
    ['builds results/night', 'those of another run'],
  ],
  'cache load': [
    ['builds', 'what "cache save" wrote'],
    ['.phpmatrix/nightly/latest', "a run's record, for --affected"],
  ],
  completion: [
    ['bash > ~/.local/share/bash-completion/completions/phpmatrix', 'for every new bash'],
    ['zsh > ~/.zfunc/_phpmatrix', 'in a folder of your fpath'],
    ['fish > ~/.config/fish/completions/phpmatrix.fish', 'for every new fish'],
  ],
} satisfies Record<string, readonly Example[]>;

export type CommandName = keyof typeof EXAMPLES;

/** The end of a help text, with the first `each` examples of every command. */
export function examplesOf(names: readonly CommandName[], each = 3): string {
  const lines = names.flatMap((name) =>
    EXAMPLES[name].slice(0, each).map(([words, what]) => `  # ${what}\n  phpmatrix ${name} ${words}`.trimEnd()),
  );
  return `\nExamples:\n${lines.join('\n')}`;
}

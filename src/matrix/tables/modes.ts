import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';

type JitKind = 'tracing' | 'function';

/** Run-time choices on the same binary. */
export interface Mode {
  readonly name: string;
  readonly ini: Readonly<Record<string, string>>;
  readonly env: Readonly<Record<string, string>>;
  readonly extensions: readonly string[];
  /** What the binary must report as switched on. `fileCache`, `repeat` and `valgrind` also change how the runner is driven. */
  readonly proves: readonly ('opcache' | 'jit' | 'fileCache' | 'fileCacheOnly' | 'observer' | 'repeat' | 'valgrind')[];
  readonly jitKind?: JitKind;
}

export type ModeChoices = Partial<Omit<Mode, 'name'>>;

export const DEFAULT_MODE = 'plain';

/** A matrix file may take over any other built-in name for a mode of its own. */
export const RESERVED_MODES = [DEFAULT_MODE, 'opcache', 'jit'];

/** Each version has its own default that keeps the JIT off, and its JIT tests override that one alone. */
const OPCACHE = { 'opcache.enable_cli': '1' };
/** For the scripts that start without run-tests.php, which names a folder of its own. */
const FILE_CACHE = { ...OPCACHE, 'opcache.file_cache': '/tmp' };

const jit = (jitKind: JitKind): ModeChoices => ({
  ini: { 'opcache.enable_cli': '1', 'opcache.jit': jitKind, 'opcache.jit_buffer_size': '64M' },
  extensions: ['opcache'],
  proves: ['opcache', 'jit'],
  jitKind,
});

export const BUILT_IN_MODES: Readonly<Record<string, ModeChoices>> = {
  [DEFAULT_MODE]: {},
  opcache: { ini: OPCACHE, extensions: ['opcache'], proves: ['opcache'] },
  jit: jit('tracing'),
  'jit-function': jit('function'),
  'file-cache': { ini: FILE_CACHE, extensions: ['opcache'], proves: ['opcache', 'fileCache'] },
  'file-cache-only': {
    ini: { ...FILE_CACHE, 'opcache.file_cache_only': '1' },
    extensions: ['opcache'],
    proves: ['opcache', 'fileCache', 'fileCacheOnly'],
  },
  observer: {
    ini: { 'zend_test.observer.enabled': '1', 'zend_test.observer.show_output': '0' },
    extensions: ['zend_test'],
    proves: ['observer'],
  },
  repeat: { proves: ['repeat'] },
  valgrind: { proves: ['valgrind'] },
};

/** For the manual and for completion, which shows the first sentence. */
export const MODE_MEANINGS = {
  plain: 'The default.',
  opcache: 'opcache without the JIT. A test that turns the JIT on itself gets it.',
  jit: 'The tracing JIT, with a 64 MB buffer.',
  'jit-function': 'The function JIT, with a 64 MB buffer.',
  'file-cache':
    "Tests run once to fill opcache's file cache, and those that pass run again from it. opcache's own tests are skipped.",
  'file-cache-only': 'The file cache without shared memory.',
  observer: '`zend_test` observes every call, silently.',
  repeat: 'Each script runs twice in one process. The runner skips the tests that cannot, such as those for CGI.',
  valgrind:
    "Memcheck. A finding makes the test `leaked`, and so does a definite leak, which php-src's `-m` does not report. Only a `debug` build frees reference cycles when it exits, so in any other, leaked objects and arrays are not reported.",
};

/** These can be added to any other mode, and follow it in its name in this order. */
const ADDITIONS = ['observer', 'repeat'];

/** A mode by its name, or one with additions, as in `jit-repeat`. */
export function parseMode(name: string, custom: Readonly<Record<string, ModeChoices>>): Mode | Invalid {
  const known = { ...BUILT_IN_MODES, ...custom };
  const words = name.split('-');
  const base = words.filter((word) => !ADDITIONS.includes(word)).join('-') || DEFAULT_MODE;
  const names = Object.hasOwn(known, name)
    ? [name]
    : [base, ...ADDITIONS.filter((word) => words.includes(word))].filter((part) => part !== DEFAULT_MODE);
  if (names.length === 0 || !names.every((part) => Object.hasOwn(known, part)))
    return new Invalid(`unknown mode "${name}"`, suggest(name, Object.keys(known)));
  const parts = names.map((part) => known[part] ?? {});
  return {
    name: names.join('-'),
    ini: Object.assign({}, ...parts.map(({ ini }) => ini)),
    env: Object.assign({}, ...parts.map(({ env }) => env)),
    extensions: parts.flatMap(({ extensions = [] }) => extensions),
    proves: parts.flatMap(({ proves = [] }) => proves),
    jitKind: parts[0]?.jitKind,
  };
}

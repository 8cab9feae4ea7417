import { SCRIPTS_DIR } from '../../engine/layout.js';
import type { Cell } from '../../matrix/cells.js';

/** What emulation, a sanitizer or a mode changes about running a cell's scripts. */
export interface Instruments {
  readonly emulated: boolean;
  readonly valgrind: boolean;
  readonly asan: boolean;
  readonly msan?: boolean;
  /** Each script runs twice in one process. */
  readonly repeat: boolean;
  /** Each test runs twice: to fill opcache's file cache, and from it. */
  readonly fileCache: boolean;
}

export const REPEAT_ARGUMENTS = ['--repeat', '2'];

const SLOWNESS = { emulated: 5, asan: 3, msan: 3, valgrind: 10 } as const;

export function instrumentsOf({ target, mode: { proves } }: Cell, emulated: boolean): Instruments {
  return {
    emulated,
    valgrind: proves.includes('valgrind'),
    asan: target.build.kinds.includes('asan'),
    msan: target.build.kinds.includes('msan'),
    repeat: proves.includes('repeat'),
    fileCache: proves.includes('fileCache'),
  };
}

/** How many times the usual timeout a test gets. */
export function slownessOf(instruments: Instruments): number {
  return (['emulated', 'asan', 'msan', 'valgrind'] as const).reduce(
    (all, name) => all * (instruments[name] ? SLOWNESS[name] : 1),
    1,
  );
}

/** The settings of the tools that watch a cell's PHP. */
export function toolEnv({ target, mode }: Cell): Record<string, string> {
  // Only a debug build frees reference cycles when it exits. In any other they look like leaks.
  const leavesCycles = !target.build.configure.includes('--enable-debug');
  return {
    ...(target.build.kinds.includes('asan') && leavesCycles && { ASAN_OPTIONS: 'detect_leaks=0' }),
    ...(target.build.kinds.includes('ubsan') && { UBSAN_OPTIONS: 'print_stacktrace=1' }),
    // As the runner sets it, for the scripts that start without it.
    ...(target.build.kinds.includes('msan') && { MSAN_OPTIONS: 'intercept_tls_get_addr=0' }),
    ...(mode.proves.includes('valgrind') && {
      // The runner's own switches report no leak.
      VALGRIND_OPTS: [
        '--leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite',
        ...(leavesCycles ? [`--suppressions=${SCRIPTS_DIR}/cycles.supp`] : []),
      ].join(' '),
      // Frees what a fatal error or exit() abandons, which is no leak.
      USE_TRACKED_ALLOC: '1',
    }),
  };
}

/** What the runner sets for a script so that a tool sees each allocation. The runner itself must not have it. */
export function allocatorEnv({ asan, msan, valgrind }: Instruments): Record<string, string> {
  return asan || msan || valgrind ? { USE_ZEND_ALLOC: '0', USE_TRACKED_ALLOC: '1', ZEND_DONT_UNLOAD_MODULES: '1' } : {};
}

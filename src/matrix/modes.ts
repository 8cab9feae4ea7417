import { suggest } from '../core/suggest.js';
import { Invalid } from './problem.js';

export type JitKind = 'tracing' | 'function';

/** Run-time choices on the same binary. */
export interface Mode {
  readonly name: string;
  readonly ini: Readonly<Record<string, string>>;
  readonly env: Readonly<Record<string, string>>;
  readonly extensions: readonly string[];
  /** What the binary must report as switched on. The last three also change how the runner is driven. */
  readonly proves: readonly ('opcache' | 'jit' | 'fileCache' | 'repeat' | 'valgrind')[];
  readonly jitKind?: JitKind;
}

export type ModeChoices = Partial<Omit<Mode, 'name'>>;

export const DEFAULT_MODE = 'plain';

/** A matrix file may take over any other built-in name for a mode of its own. */
export const RESERVED_MODES = [DEFAULT_MODE, 'opcache', 'jit'];

const OPCACHE = { 'opcache.enable_cli': '1', 'opcache.jit_buffer_size': '0' };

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
  'file-cache': {
    // The folder is the one that run-tests.php insists on.
    ini: { ...OPCACHE, 'opcache.file_cache': '/tmp' },
    extensions: ['opcache'],
    proves: ['opcache', 'fileCache'],
  },
  repeat: { proves: ['repeat'] },
  valgrind: { proves: ['valgrind'] },
};

export function parseMode(name: string, custom: Readonly<Record<string, ModeChoices>>): Mode | Invalid {
  const known = { ...BUILT_IN_MODES, ...custom };
  if (!Object.hasOwn(known, name)) return new Invalid(`unknown mode "${name}"`, suggest(name, Object.keys(known)));
  const { ini = {}, env = {}, extensions = [], proves = [], jitKind } = known[name] ?? {};
  return { name, ini, env, extensions, proves, jitKind };
}

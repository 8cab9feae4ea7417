import { PhpMatrixError } from '../../core/error.js';
import { runnerSwitchesIn } from '../../source/capabilities.js';
import { type Instruments, REPEAT_ARGUMENTS } from '../workspace/instruments.js';

/**
 * The optional flags to give this copy of run-tests.php. An unknown switch makes it exit,
 * so each is used only if its source has a case for it.
 */
export function runnerFlags(source: string, jobs: number, timeout: number): string[] {
  const switches = runnerSwitchesIn(source);
  const has = (flag: string): boolean => switches.has(flag);
  return [
    ...['--offline', '--no-color', '--no-progress'].filter(has),
    ...(has('j') ? [`-j${jobs}`] : []),
    // The supervisor's wall clock must always run out before the runner's own patience does.
    ...(has('--set-timeout') ? ['--set-timeout', String(timeout + 60)] : []),
  ];
}

/** The flags without which the cell would not be what its id says. Throws if this runner lacks one. */
export function instrumentFlags(source: string, instruments: Instruments, pass: 'prime' | 'use' = 'prime'): string[] {
  const flags = [
    ...(instruments.asan ? ['--asan'] : []),
    ...(instruments.msan ? ['--msan'] : []),
    ...(instruments.valgrind ? ['-m'] : []),
    ...(instruments.repeat ? REPEAT_ARGUMENTS : []),
    ...(instruments.fileCache ? [`--file-cache-${pass}`] : []),
  ];
  const switches = runnerSwitchesIn(source);
  const unknown = flags.find((flag) => flag.startsWith('--') && !switches.has(flag));
  if (!unknown) return flags;
  throw new PhpMatrixError('suite', `this PHP's run-tests.php has no ${unknown}`, 'Exclude this cell.');
}

/** Linux's numbers, which are not those of every machine that this program runs on. */
const NAMES: Readonly<Record<number, string>> = {
  1: 'SIGHUP',
  2: 'SIGINT',
  4: 'SIGILL',
  5: 'SIGTRAP',
  6: 'SIGABRT',
  7: 'SIGBUS',
  8: 'SIGFPE',
  9: 'SIGKILL',
  10: 'SIGUSR1',
  11: 'SIGSEGV',
  12: 'SIGUSR2',
  13: 'SIGPIPE',
  14: 'SIGALRM',
  15: 'SIGTERM',
};

export function describeSignal(signal: number): string {
  const name = NAMES[signal] ?? `signal ${signal}`;
  return name === 'SIGKILL' ? 'was killed (SIGKILL), perhaps for lack of memory' : `crashed with ${name}`;
}

/** A shell's exit status in words. */
export function describeExit(status: number): string {
  return status > 128 && status < 160 ? describeSignal(status - 128) : `exited with code ${status}`;
}

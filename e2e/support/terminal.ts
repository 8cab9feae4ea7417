import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'vitest';
import { quoted } from '../../src/core/text/quote.js';
import { tempFolder } from '../../src/testing/folders.js';
import { PHPMATRIX, start } from './cli.js';

const LINUX = process.platform === 'linux';

/** Runs phpmatrix on a real pseudo-terminal of 120 by 40. Afterwards `stty -a` shows how it left that terminal. */
export function onTerminal(cwd: string, args: string[]) {
  const name = join(tempFolder(), 'tty');
  const line = [...PHPMATRIX, ...args].map(quoted).join(' ');
  const command = `stty cols 120 rows 40; tty >${quoted(name)}; trap : INT; ${line}; code=$?; stty -a; exit $code`;
  const program = LINUX ? ['script', '-qec', command, '/dev/null'] : ['script', '-q', '/dev/null', 'sh', '-c', command];
  const running = start(cwd, [], { program, env: { TERM: 'xterm', NO_COLOR: '1', SHELL: '/bin/sh' } });
  let seen = 0;
  const screen = () => stripVTControlCharacters(running.output.out).replaceAll('\r', '');
  return {
    ...running,
    screen,
    type: (keys: string) => running.child.stdin.write(keys),
    /** Waits for text that comes after whatever was last waited for. */
    async see(pattern: RegExp, timeout = 60_000) {
      const hasEnded = () => running.child.exitCode !== null;
      await expect
        .poll(() => hasEnded() || pattern.test(screen().slice(seen)), { timeout, interval: 50 })
        .toBe(true)
        .catch(() => {});
      const rest = screen().slice(seen);
      expect(rest).toMatch(pattern);
      seen += rest.search(pattern) + (pattern.exec(rest)?.[0].length ?? 0);
    },
    resize(columns: number, rows: number) {
      execFileSync('stty', [
        LINUX ? '-F' : '-f',
        readFileSync(name, 'utf8').trim(),
        'cols',
        `${columns}`,
        'rows',
        `${rows}`,
      ]);
    },
  };
}

import type { Readable } from 'node:stream';
import { PhpMatrixError } from '../../core/error.js';
import { quoted } from '../../core/text/quote.js';
import { PROJECT } from '../../engine/layout.js';
import type { Terminal } from '../../engine/terminal.js';
import { loadMatrix, type Matrix } from '../../matrix/definition/load.js';
import { labelled } from '../../report/terminal/blocks.js';
import { printable } from '../../report/text.js';
import { matrixOfCell } from '../../run/plan/find-cell.js';
import { patternOf } from '../../suite/command/cases.js';
import { type Shell, withShell } from '../../workflow/shell.js';
import type { Context } from '../io.js';
import type { WorkFlags } from '../options.js';
import { withProgress } from '../progress/view.js';

export async function shell(
  first: string | undefined,
  rest: readonly string[],
  flags: WorkFlags,
  context: Context,
): Promise<number> {
  const { cwd, settings, signal } = context;
  const find = (cell: string, given: WorkFlags): Promise<Matrix> =>
    matrixOfCell(cell, { ...given, cwd }, { settings, signal });
  const job = flags.job === undefined ? undefined : (await loadMatrix({ ...flags, cwd })).job;
  if (!job && first === undefined)
    throw new PhpMatrixError(
      'usage',
      'no cell to open',
      'Give its id, as in "shell 8.2-i386", or name a job with --job.',
    );
  // Of a job's steps, the first is opened.
  const mode = flags.mode ?? (flags.cell ? undefined : job?.modes.slice(0, 1));
  const matrix = await (job ? find('*', { ...flags, mode }) : find(first ?? '', flags));
  const command = job && first !== undefined ? [first, ...rest] : rest;
  return withProgress(context, (onEvent, close) =>
    withShell(matrix, { jobs: flags.jobs, settings, signal, onEvent }, async (opened) => {
      await close();
      return attach(opened, command, context);
    }),
  );
}

/** Hands the shell to the user, on a terminal if there is one. `test` is the path of the test that it was opened for. */
export function attach(opened: Shell, command: readonly string[], context: Context, test?: string): Promise<number> {
  const { stdin, stdout, stderr, env } = context;
  const onTerminal = stdin.isTTY === true && stdout.isTTY === true;
  if (command.length === 0 && (onTerminal || test)) stderr.write(welcome(opened, test));
  if (onTerminal) return opened.onTerminal(command, { input: stdin, output: stdout } as Terminal, env.TERM ?? 'xterm');
  // A command whose output is piped must leave the keyboard to whatever reads that, such as a pager.
  const input = stdin.isTTY && command.length > 0 ? undefined : (stdin as Readable);
  return opened.onPipes(command, { stdin: input, stdout, stderr });
}

function welcome({ cell, facts, captured, inProject }: Shell, test: string | undefined): string {
  const about = `PHP ${printable(facts.version)}, ${facts.intSize * 8}-bit${facts.emulated ? ', emulated' : ''}`;
  const isPhpt = test !== undefined && patternOf(test) === undefined;
  // A project's shell starts in its folder.
  const path =
    inProject && test?.startsWith(`${PROJECT}/`)
      ? test.slice(PROJECT.length + 1)
      : inProject
        ? `../${test}`
        : `${test}`;
  const rows = [
    ['Script', captured && isPhpt && path.replace(/t$/, '')],
    ['Run', captured ? 'rerun' : 'php script.php'],
    ['Debug', captured && isPhpt ? 'rerun gdb, then "run"' : 'gdb --args php script.php, then "run"'],
    ['Judge', isPhpt && `php ${inProject ? '../' : ''}run-tests.php --show-diff ${quoted(path)}`],
    [
      'Note',
      test !== undefined &&
        !captured &&
        'The runner never got to the script of this test. --ignore-skipif takes its guard out.',
    ],
  ] as const;
  return `\n${cell}: ${about}. This is a copy of the tree, and goes when you exit.\n${labelled(rows, 8)}\n\n`;
}

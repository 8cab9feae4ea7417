import type { Readable } from 'node:stream';
import { CommandFailed } from '../engine/container.js';
import { SCRIPTS_DIR } from '../engine/layout.js';
import { sizeOf, type Terminal } from '../engine/terminal.js';
import { sourceKeyOf } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition/load.js';
import type { BinaryFacts } from '../results/schemas/facts.js';
import { type BuiltCell, CellRuntime } from '../runtime/cell-runtime.js';
import { openSession, type SessionOptions } from '../runtime/session.js';
import { selectionOf } from '../runtime/sources.js';
import { cellStep, stepsOf } from '../runtime/steps.js';
import { provenFacts } from '../suite/workspace/facts.js';
import type { Workspace } from '../suite/workspace/workspace.js';
import { addDebugTools, captureTest } from './debugging.js';

/** A container that is ready for the user. Each way in gives the command's exit code. */
export interface Shell {
  readonly cell: string;
  readonly facts: BinaryFacts;
  /** Whether `rerun` has a test to run. */
  readonly captured: boolean;
  readonly inProject: boolean;
  onTerminal(command: readonly string[], terminal: Terminal, term: string): Promise<number>;
  onPipes(command: readonly string[], pipes: Pipes): Promise<number>;
}

interface Pipes {
  readonly stdin?: Readable;
  readonly stdout: NodeJS.WritableStream;
  readonly stderr: NodeJS.WritableStream;
}

/** Builds the matrix's one cell and lends it to `work`, with the user's own tests copied in. All steps have ended by then. */
export async function withShell<T>(
  matrix: Matrix,
  options: SessionOptions,
  work: (shell: Shell) => Promise<T>,
): Promise<T> {
  const session = await openSession(matrix, options);
  return CellRuntime.use(session, { steps: stepsOf(session.cells, 'shell') }, async (runtime) => {
    const [cell] = session.cells;
    const source = cell && (await runtime.fetch()).get(sourceKeyOf(cell.target));
    if (cell) await runtime.insistOn(cell, source);
    if (!cell || !source || source instanceof Error) throw source;
    const selection = selectionOf(session)(source.tree);
    const { php } = await runtime.build(cell, { source, selection });
    return enterCell(runtime, { cell, source, selection, php }, undefined, work);
  });
}

/** `test` is the path in the tree of a test to make ready. */
export function enterCell<T>(
  runtime: CellRuntime,
  built: BuiltCell,
  test: string | undefined,
  work: (shell: Shell) => Promise<T>,
): Promise<T> {
  const { cell } = built;
  runtime.steps.progress(cellStep(cell), { text: 'starting' });
  return runtime.withWorkspace(built, async (workspace) => {
    const facts = await provenFacts(workspace);
    const env = await addDebugTools(workspace, cell.id, facts.emulated);
    const captured = test !== undefined && (await captureTest(runtime, built, workspace, test));
    runtime.steps.finish(cellStep(cell), 'ok', 'ready');
    runtime.steps.finishRest();
    return work({
      ...{ cell: cell.id, facts, captured, inProject: workspace.project !== undefined },
      onTerminal: (command, terminal, term) => {
        const { w, h } = sizeOf(terminal);
        const screen = { TERM: term, LANG: 'C.UTF-8', PHPMATRIX_ROWS: String(h), PHPMATRIX_COLUMNS: String(w) };
        return workspace.container.interact([`${SCRIPTS_DIR}/shell.sh`, ...command], { ...screen, ...env }, terminal);
      },
      onPipes: (command, pipes) => pipeThrough(workspace, [`${SCRIPTS_DIR}/shell.sh`, ...command], env, pipes),
    });
  });
}

async function pipeThrough(
  { container }: Workspace,
  command: string[],
  env: Record<string, string>,
  pipes: Pipes,
): Promise<number> {
  try {
    for await (const { stream, data } of container.exec(command, { env, input: pipes.stdin })) {
      const failure = await new Promise((resolve) => pipes[stream].write(data, resolve));
      // The reader has left, as `head` does. A local command would die of SIGPIPE.
      if (failure) return 141;
    }
    return 0;
  } catch (error) {
    if (error instanceof CommandFailed) return error.status;
    throw error;
  }
}

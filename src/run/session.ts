import { setMaxListeners } from 'node:events';
import { readSettings, type Settings } from '../core/settings.js';
import { Slots } from '../core/slots.js';
import { Engine } from '../engine/engine.js';
import type { Cell } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition.js';
import { type ProjectFiles, readProject } from '../source/project-files.js';
import type { RunListener } from './events.js';
import { hostPlatform, type PlanOptions, planCells } from './plan.js';

export interface SessionOptions extends Pick<PlanOptions, 'unlisted'> {
  /** The cores to use. By default all of the engine's. */
  readonly jobs?: number;
  /** Wall-clock seconds per test in every cell, in place of the matrix's and its multiples for slow cells. */
  readonly timeout?: number;
  readonly settings?: Settings;
  /** Aborting removes the containers, and a run resolves with the results so far. */
  readonly signal?: AbortSignal;
  readonly onEvent?: RunListener;
}

/** A matrix, planned for the engine that will work on it. */
export interface Session {
  readonly matrix: Matrix;
  /** The files of the matrix's subject, if it has one. */
  readonly project?: ProjectFiles;
  readonly cells: readonly Cell[];
  readonly engine: Engine;
  readonly cores: Slots;
  readonly timeout: number;
  /** Whether a slow cell gets a multiple of `timeout`. */
  readonly stretchTimeout: boolean;
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly emit: RunListener;
  readonly warn: (message: string) => void;
  /** All that `warn` has been told so far. */
  readonly warnings: readonly string[];
}

/** `choose` narrows the planned cells, and may throw if those that it wants are not there. */
export async function openSession(
  matrix: Matrix,
  options: SessionOptions,
  choose: (cells: readonly Cell[]) => readonly Cell[] = (cells) => cells,
): Promise<Session> {
  const { settings = readSettings(), onEvent: emit = () => {}, unlisted } = options;
  const signal = AbortSignal.any(options.signal ? [options.signal] : []);
  setMaxListeners(0, signal);
  // Planning comes first, so that a mistake in the matrix is reported even where there is no engine.
  const planned = await planCells(matrix, { settings, signal, unlisted });
  const project = matrix.subject && (await readProject(matrix.subject, signal));
  const engine = await Engine.connect(settings);
  const own = engine.info.platform;
  const cells = choose(own === hostPlatform() ? planned : await planCells(matrix, { own, settings, signal, unlisted }));
  signal.throwIfAborted();

  const warnings: string[] = [];
  const warn = (message: string): void => {
    warnings.push(message);
    emit({ type: 'warning', message });
  };
  const cores = new Slots(options.jobs ?? engine.info.cpus);
  const timeout = options.timeout ?? matrix.timeout;
  const stretchTimeout = options.timeout === undefined;
  return { matrix, project, cells, engine, cores, timeout, stretchTimeout, settings, signal, emit, warn, warnings };
}

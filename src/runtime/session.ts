import { setMaxListeners } from 'node:events';
import { readSettings, type Settings } from '../core/settings.js';
import type { Cell } from '../matrix/cells.js';
import type { Matrix } from '../matrix/definition/load.js';
import type { Pins } from '../matrix/pins.js';
import { type ProjectFiles, readProject } from '../source/disk/project-files.js';
import { EnginePool } from './engine-pool.js';
import type { RunListener } from './events.js';
import { hostPlatform, type PlanOptions, planCells, planWithExpansions } from './plan-cells.js';

export interface SessionOptions extends Pick<PlanOptions, 'unlisted' | 'pins'> {
  /** The cores to use on each engine. By default all that it has memory for. */
  readonly jobs?: number;
  /** Wall-clock seconds per test in every cell, in place of the matrix's and its multiples for slow cells. */
  readonly timeout?: number;
  readonly settings?: Settings;
  /** Aborting removes the containers, and a run resolves with the results so far. */
  readonly signal?: AbortSignal;
  readonly onEvent?: RunListener;
  /** Asks what a package or a tag stands for now, even if that was asked today. */
  readonly refresh?: boolean;
}

/** A matrix, planned for the engines that will work on it. */
export interface Session {
  readonly matrix: Matrix;
  /** The files of the matrix's subject, if it has one. */
  readonly project?: ProjectFiles;
  /** All of the matrix's cells, and those that are worked on. */
  readonly planned: readonly Cell[];
  readonly cells: readonly Cell[];
  readonly engines: EnginePool;
  readonly pins?: Pins;
  readonly refresh?: boolean;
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
  const { settings = readSettings(), onEvent: emit = () => {}, unlisted, pins } = options;
  const signal = AbortSignal.any(options.signal ? [options.signal] : []);
  setMaxListeners(0, signal);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    if (warnings.includes(message)) return;
    warnings.push(message);
    emit({ type: 'warning', message });
  };
  // Planning comes first, so that a mistake in the matrix is reported even where there is no engine.
  const planning = { settings, signal, unlisted, pins };
  const { cells: draft, expansions, images } = await planWithExpansions(matrix, { ...planning, warn });
  const project = matrix.subject && (await readProject(matrix.subject, signal));
  const needed = Object.entries(matrix.engines ?? {}).filter(
    ([arch]) => !matrix.axes.arch || draft.some(({ target }) => target.platform.arch === arch),
  );
  const engines = await EnginePool.connect(Object.fromEntries(needed), settings, options.jobs);
  for (const engine of engines.engines) engine.onLack = warn;
  const { own = hostPlatform(), ownOf } = engines.platforms;
  const asPlanned = own === hostPlatform() && Object.entries(ownOf).every(([arch, one]) => one.arch === arch);
  const planned = asPlanned
    ? draft
    : await planCells(matrix, { ...planning, pins: { ...pins, expansions, images }, own, ownOf });
  const cells = choose(planned);
  signal.throwIfAborted();

  for (const note of matrix.subject?.notes ?? []) warn(note);
  if (matrix.job?.differs) warn(`this is only the nearest to ${matrix.job.name}: ${matrix.job.differs}`);
  const timeout = options.timeout ?? matrix.timeout;
  const stretchTimeout = options.timeout === undefined;
  return {
    matrix,
    project,
    planned,
    cells,
    engines,
    pins,
    refresh: options.refresh,
    timeout,
    stretchTimeout,
    settings,
    signal,
    emit,
    warn,
    warnings,
  };
}

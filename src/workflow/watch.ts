import { rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import picomatch from 'picomatch';
import { PhpMatrixError } from '../core/error.js';
import { statOrNothing } from '../core/files/disk-files.js';
import { isInside } from '../core/files/paths.js';
import type { Matrix } from '../matrix/definition/load.js';
import { writeReports } from '../report/files.js';
import type { RunOptions } from '../run/options.js';
import { checkSuite } from '../run/request.js';
import { runSession } from '../run/run.js';
import type { RunListener } from '../runtime/events.js';
import { KeptCells } from '../runtime/kept-cells.js';
import { openSession, type Session } from '../runtime/session.js';
import { DiskWatcher } from '../source/disk/changes-on-disk.js';
import type { Run } from '../store/read/run-reader.js';

export interface WatchView {
  /** Shows the progress of one round. */
  readonly follow: (round: (onEvent: RunListener) => Promise<Run>) => Promise<Run>;
  readonly show: (run: Run) => Promise<void>;
  /** A round after the first could not even start, as with a mistake in the matrix file. */
  readonly failed: (error: unknown) => void;
  readonly waiting: (places: readonly string[]) => void;
}

/** Runs a matrix, and again whenever its files change, until the signal is aborted. Only the last run is kept. */
export async function watchMatrix(
  load: () => Promise<Matrix>,
  options: RunOptions & { readonly signal: AbortSignal },
  view: WatchView,
): Promise<void> {
  const { signal } = options;
  const kept = new KeptCells();
  const watcher = new DiskWatcher(signal);
  let places: readonly string[] = [];
  let last: Run | undefined;
  const round = async (onEvent: RunListener): Promise<Run> => {
    const matrix = await load();
    checkSuite(matrix);
    // A project's files are read as the session opens, and an edit from then on must not be missed.
    if (!last && matrix.subject) await watcher.follow(placesOf({ matrix, cells: [] }));
    const session = await openSession(matrix, { ...options, onEvent });
    places = placesOf(session);
    if (places.length === 0) {
      const hint = 'Run it in a php-src checkout or a project, or name a folder with --php, or a test on disk.';
      throw new PhpMatrixError('usage', '--watch has nothing on disk to watch', hint);
    }
    await watcher.follow(places);
    await kept.release(session.cells.map(({ target }) => target.id));
    return runSession(session, options, { kept });
  };
  try {
    while (!signal.aborted) {
      try {
        const run = await writeReports(await view.follow(round));
        await view.show(run);
        if (last && !run.record.interrupted) await rm(last.folder, { recursive: true, force: true });
        last = run;
      } catch (error) {
        if (!last || signal.aborted) throw error;
        view.failed(error);
      }
      if (!signal.aborted) view.waiting(places);
      await watcher.changed();
    }
  } finally {
    watcher.close();
    await kept.release();
  }
}

/** All on disk that a run reads, without what lies within another of them. */
function placesOf({ matrix, cells }: Pick<Session, 'matrix' | 'cells'>): string[] {
  const { subject, tests, file, knownFailures } = matrix;
  const folderOf = (pattern: string): string[] => {
    const path = resolve(tests.folder, picomatch.scan(pattern).base);
    const stats = statOrNothing(path);
    return stats ? [stats.isDirectory() ? path : dirname(path)] : [];
  };
  const all = new Set([
    ...cells.flatMap(({ target: { source } }) => ('path' in source ? source.path : [])),
    ...(subject ? [subject.root, ...subject.needs.map(({ folder }) => folder)] : []),
    ...tests.values.flatMap(folderOf),
  ]);
  const outermost = [...all].filter((path) => ![...all].some((other) => other !== path && isInside(other, path)));
  // These two count even if git ignores them.
  return outermost.length === 0 ? [] : [...outermost, ...[file, knownFailures].flatMap((path) => path ?? [])];
}

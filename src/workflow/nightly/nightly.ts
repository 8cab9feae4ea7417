import { mkdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Comparison } from '../../analysis/comparison.js';
import { asError, EXIT, errnoOf, messageOf, PhpMatrixError } from '../../core/error.js';
import { withFolderLock } from '../../core/files/folder-lock.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { NIGHTLY_DEFAULTS } from '../../matrix/definition/nightly-schema.js';
import { channelsOf, type Delivery } from '../../notify/deliver.js';
import { writeReports } from '../../report/files.js';
import { checkSite } from '../../report/site/write.js';
import type { Night } from '../../results/schemas/night.js';
import type { RunOptions } from '../../run/options.js';
import { checkSuite } from '../../run/request.js';
import { runSession } from '../../run/run.js';
import { openSession, type Session } from '../../runtime/session.js';
import { History } from '../../store/history/history.js';
import { createStateFolder, defaultHistoryFolder, isInStateFolder } from '../../store/paths.js';
import type { Run } from '../../store/read/run-reader.js';
import { type BisectTask, bisectFailures } from './bisect-failures.js';
import { UnlistedBranches } from './branches.js';
import { publish } from './publish.js';
import { brokenNight, type Summary, summarise } from './summary.js';

export interface NightlyOptions
  extends Omit<RunOptions, 'affected' | 'bail' | 'baseline' | 'diff' | 'failUnder' | 'unlisted'> {
  /** Runs even the cells whose inputs have not changed. */
  readonly force?: boolean;
  /** `false` sends nothing. */
  readonly notify?: boolean;
  /** Where the credentials are. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface NightResult {
  /** The history's. */
  readonly folder: string;
  readonly night: Night;
  /** Absent if it could not be started. */
  readonly run?: Run;
  readonly comparison: Comparison;
  readonly deliveries: readonly Delivery[];
  /** Those that are not the run's own. */
  readonly warnings: readonly string[];
}

/** One night: tests what changed, compares, publishes and notifies. `out` is the history folder. */
export async function runNightly(matrix: Matrix, options: NightlyOptions = {}): Promise<NightResult> {
  checkSuite(matrix);
  const { signal = new AbortController().signal, env = process.env } = options;
  const { keep = NIGHTLY_DEFAULTS.keep, url } = matrix.nightly ?? {};
  const folder = await historyFolder(matrix, options.out);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    warnings.push(message);
    options.onEvent?.({ type: 'warning', message });
  };
  const channels = options.notify === false ? undefined : channelsOf(matrix.nightly ?? {}, env);
  for (const { name, problem } of channels ?? []) if (problem) warn(`nothing can be sent to ${name}: ${problem}`);

  return withFolderLock(folder, signal, async (checkLock) => {
    await checkSite(folder);
    const history = await History.open(folder, keep, warn);
    const startedAt = new Date().toISOString();
    const tested = await testNight(matrix, history, options).catch(asError);
    signal.throwIfAborted();
    if (tested instanceof PhpMatrixError && tested.exitCode === EXIT.usage) throw tested;
    const { night, comparison, run, session }: Summary & Partial<Tested> =
      tested instanceof Error ? brokenNight(tested, history.nights, startedAt) : tested;
    checkLock();
    const removeImages =
      session &&
      ((names: readonly string[]) =>
        Promise.all(session.engines.engines.map(({ inventory }) => inventory.removeBuilds(names))));
    const deliveries = await publish(history, night, run, { channels, url, signal, warn, removeImages });
    return { folder, night, run, comparison, deliveries, warnings };
  });
}

function historyPath({ nightly, folder, project }: Matrix, out?: string): string {
  if (out !== undefined) return resolve(out);
  return nightly?.out === undefined ? defaultHistoryFolder(project.root) : resolve(folder, nightly.out);
}

async function historyFolder(matrix: Matrix, out: string | undefined): Promise<string> {
  const folder = historyPath(matrix, out);
  try {
    if (isInStateFolder(matrix.project.root, folder)) await createStateFolder(matrix.project.root);
    await mkdir(folder, { recursive: true });
  } catch (error) {
    if (!errnoOf(error)?.startsWith('E')) throw error;
    throw new PhpMatrixError(
      'usage',
      `cannot keep a history in ${folder}: ${messageOf(error)}`,
      'Choose another folder with --out.',
    );
  }
  return folder;
}

interface Tested extends Summary {
  readonly run: Run;
  readonly session: Session;
}

async function testNight(matrix: Matrix, history: History, options: NightlyOptions): Promise<Tested> {
  const { reruns, bisect, bisectMinutes } = { ...NIGHTLY_DEFAULTS, ...matrix.nightly };
  const unlisted = new UnlistedBranches(history);
  const session = await openSession(matrix, { ...options, refresh: true, unlisted: unlisted.standIn });
  const { settings, signal, cells } = session;
  const previous = await history.lastResults();
  const series = {
    home: history.runsFolder,
    previous,
    reruns,
    force: options.force ?? false,
    errors: unlisted.errorsOf(cells),
  };
  const run = await writeReports(await runSession(session, { ...options, out: undefined }, { series }));
  signal.throwIfAborted();

  const images: string[] = [];
  const blameAll = (leads: readonly BisectTask[]) =>
    bisectFailures(session, leads, bisectMinutes, (image) => images.push(image));
  const specs = new Map(cells.map(({ target }) => [target.php, target.source]));
  const evidence = { run, previous, earlier: history.nights, bisect: bisect ? blameAll : undefined };
  const { night, comparison } = await summarise(evidence, { settings, signal, specs });
  const { job, php, arch, build, mode, cell } = matrix.selectors ?? {};
  const partial = [job, php, arch, build, mode, cell].some(Boolean) || undefined;
  return { night: { ...night, partial, images: [...night.images, ...images] }, comparison, run, session };
}

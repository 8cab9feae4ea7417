import { mkdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { writeReports } from '../report/files.js';
import { History } from '../store/history/history.js';
import { type Publishing, publish } from '../workflow/nightly/publish.js';
import { summarise } from '../workflow/nightly/summary.js';
import { type SampleCell, sampleRun } from './sample-run.js';

type Choices = Partial<Publishing> & { keep?: number; startedAt?: string };

/** Puts a made-up run where `nightly` would have left it. */
export async function nightlyRun(folder: string, cells: Record<string, SampleCell>, startedAt?: string) {
  const made = await sampleRun(folder, cells, { nightly: true, ...(startedAt && { startedAt }) });
  const run = { ...made, folder: join(folder, 'runs', made.record.id) };
  await mkdir(join(folder, 'runs'), { recursive: true });
  await rename(made.folder, run.folder);
  return run;
}

/** All that `nightly` does around running its cells. */
export async function concludeNight(
  folder: string,
  run: Awaited<ReturnType<typeof nightlyRun>>,
  choices: Choices = {},
) {
  const warnings: string[] = [];
  const [warn, signal] = [(message: string) => void warnings.push(message), new AbortController().signal];
  const history = await History.open(folder, choices.keep ?? 14, warn);
  const previous = await history.lastResults();
  await writeReports(run);
  const { night } = await summarise({ run, previous, earlier: history.nights }, { signal });
  return { night, history, warnings, deliveries: await publish(history, night, run, { signal, warn, ...choices }) };
}

export async function sampleNight(folder: string, cells: Record<string, SampleCell>, choices: Choices = {}) {
  return concludeNight(folder, await nightlyRun(folder, cells, choices.startedAt), choices);
}

/** A cell with the tests `a.phpt`, `b.phpt` and so on, in these statuses. */
export function cellWith(statuses: string, rest: Partial<SampleCell> = {}): SampleCell {
  const results = statuses.split(' ').map((status, at) => ({ test: `${'abcdefgh'[at]}.phpt`, status }));
  return { results: results.filter(({ status }) => status !== '-'), ...rest } as SampleCell;
}

import { appendFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { messageOf } from '../../core/error.js';
import { exportRun } from '../../report/export/formats.js';
import { formatRun } from '../../report/terminal/run.js';
import { printable } from '../../report/text.js';
import type { Run } from '../../store/read/run-reader.js';
import { type Context, present } from '../io.js';

/** Prints a run. On GitHub Actions it also becomes the job's summary and annotations. */
export async function showRun(
  run: Run,
  flags: { readonly json?: boolean },
  context: Context,
  lead = '',
): Promise<void> {
  const { cwd } = context;
  await present(context, flags, async (paint) => lead + (await formatRun(run, paint, cwd)), {
    ...run.record,
    folder: run.folder,
  });
  await tellGitHub(run, flags, context);
}

export async function tellGitHub(run: Run, flags: { readonly json?: boolean }, context: Context): Promise<void> {
  const { env, stdout, stderr } = context;
  if (env.GITHUB_ACTIONS !== 'true') return;
  // The runner reads commands from both streams.
  (flags.json ? stderr : stdout).write(await text(exportRun(run, 'github', env)));
  if (!env.GITHUB_STEP_SUMMARY) return;
  await appendFile(env.GITHUB_STEP_SUMMARY, `\n${await text(exportRun(run, 'markdown'))}`).catch((error: unknown) => {
    stderr.write(`phpmatrix: cannot write the job summary: ${printable(messageOf(error))}\n`);
  });
}

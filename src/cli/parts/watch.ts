import { describeError, EXIT } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { shownPath } from '../../report/terminal/blocks.js';
import { formatRun } from '../../report/terminal/run.js';
import { jsonText, printable } from '../../report/text.js';
import type { RunOptions } from '../../run/options.js';
import { watchMatrix } from '../../workflow/watch.js';
import { type Context, present } from '../io.js';
import { withProgress } from '../progress/view.js';

/** With --json, each round is one line on stdout. */
export async function watch(
  load: () => Promise<Matrix>,
  options: RunOptions,
  { json }: { readonly json?: boolean },
  context: Context,
): Promise<number> {
  const { cwd, stdout, stderr, signal } = context;
  await watchMatrix(
    load,
    { ...options, signal },
    {
      follow: (round) => withProgress(context, round),
      async show(run) {
        const people = json ? { ...context, stdout: stderr } : context;
        await present(people, {}, async (paint) => `\n${await formatRun(run, paint, cwd)}`, undefined);
        if (json) stdout.write(`${jsonText({ ...run.record, folder: run.folder })}\n`);
      },
      failed: (error) => stderr.write(`\n${printable(describeError(error))}\n`),
      waiting(places) {
        const shown = sample(places.map((place) => shownPath(place, cwd) || '.'));
        stderr.write(`\nWatching ${printable(shown)}. Save a file to run again, or press Ctrl-C to stop.\n`);
      },
    },
  );
  return EXIT.interrupted;
}

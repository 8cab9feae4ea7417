import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import type { ExportFormat } from '../../report/export/formats.js';
import { exportRun } from '../../report/export/formats.js';
import { writePage } from '../../report/page/write.js';
import { shownPath } from '../../report/terminal/blocks.js';
import { pagePath } from '../../store/paths.js';
import { type CellFilter, narrowRun } from '../../store/read/narrow.js';
import { readRun } from '../../store/read/run-reader.js';
import type { Context } from '../io.js';
import { openInBrowser } from '../open.js';
import { isStdout, writeOutput } from '../output.js';
import { showRun } from '../parts/show-run.js';

export interface ReportFlags extends CellFilter {
  readonly format?: ExportFormat | 'html' | 'text';
  readonly out?: string;
  readonly open?: boolean;
  readonly json?: boolean;
}

export async function report(name: string | undefined, flags: ReportFlags, context: Context): Promise<number> {
  const { cwd, settings, env, stdout } = context;
  const { out, open } = flags;
  const format = flags.format ?? (flags.json ? 'json' : open ? 'html' : 'text');
  if (open && format !== 'html')
    throw new PhpMatrixError('usage', `--open shows the page, and not ${format}`, 'Leave one out.');
  if (format === 'text' && out !== undefined)
    throw new PhpMatrixError('usage', '-o needs a format', 'Add one, as in "--format junit".');
  const whole = await readRun(name, cwd, settings);
  const run = narrowRun(whole, flags);

  if (format === 'text') await showRun(run, {}, context);
  else if (format !== 'html') await writeOutput(exportRun(run, format, env), out, context);
  else {
    if (out === '-' || (run !== whole && isStdout(out))) {
      throw new PhpMatrixError(
        'usage',
        `${out ? 'a page' : 'a page of some cells'} needs a folder of its own`,
        'Name one with -o.',
      );
    }
    // The page of a finished run cannot be out of date, and its folder may be read-only.
    const isReady = !flags.format && out === undefined && run.record.finishedAt && existsSync(pagePath(run.folder));
    const page = isReady
      ? pagePath(run.folder)
      : await writePage(run, out === undefined ? undefined : resolve(cwd, out));
    stdout.write(`${shownPath(page, cwd)}\n`);
    if (open) await openInBrowser(page, env);
  }
  return EXIT.passed;
}

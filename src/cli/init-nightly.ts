import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { PhpMatrixError } from '../core/error.js';
import { packageFile } from '../core/package-files.js';
import { slashed } from '../core/paths.js';
import { loadMatrix } from '../matrix/definition.js';
import { SMTP_VARIABLE } from '../notify/mail.js';
import { shownPath } from '../report/blocks.js';
import { printable } from '../report/text.js';
import { SCHEDULES, type Scheduler } from '../workflow/nightly/schedule.js';
import type { Context } from './io.js';

/** Writes what has `scheduler` start the nightly of a matrix file. Nothing is installed, and nothing replaced. */
export async function writeSchedule(scheduler: Scheduler, file: string, { cwd, stdout }: Context): Promise<void> {
  const { nightly = {} } = await loadMatrix({ cwd, file });
  const folder = scheduler === 'github' ? repositoryOf(dirname(file), dirname(file)) : dirname(file);
  const program = [process.execPath, packageFile('dist/cli/main.js')];
  const odd = [file, ...program].find(
    (path) => /\p{Cc}|\\(%|$)/u.test(path) || (scheduler === 'github' && path.includes('${{')),
  );
  if (odd)
    throw new PhpMatrixError('usage', `${scheduler} cannot be given the path ${JSON.stringify(odd)}`, 'Rename it.');
  const secrets = [
    ...new Set([...(nightly.mail ? [SMTP_VARIABLE] : []), ...(nightly.webhooks ?? []).map(({ env }) => env)]),
  ];
  const { files, steps } = SCHEDULES[scheduler]({ folder, program, secrets, file: slashed(relative(folder, file)) });
  const paths = Object.keys(files).map((name) => join(folder, name));
  const taken = paths.find((path) => existsSync(path));
  if (taken)
    throw new PhpMatrixError('usage', `${shownPath(taken, cwd)} already exists`, 'Edit it, or remove it first.');
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text, { flag: 'wx' });
  }
  const lines = [
    `Wrote ${paths.map((path) => shownPath(path, cwd)).join(' and ')}. Next:`,
    ...steps.map((step) => `  ${step}`),
  ];
  stdout.write(`${printable(lines.join('\n'))}\n`);
}

function repositoryOf(folder: string, fallback: string): string {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? fallback : repositoryOf(dirname(folder), fallback);
}

import { dirname, relative } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { packageFile } from '../../core/files/package-files.js';
import { slashed } from '../../core/files/paths.js';
import { loadMatrix } from '../../matrix/definition/load.js';
import { SMTP_VARIABLE } from '../../notify/mail.js';
import { repositoryOf } from '../../project/find-project.js';
import { SCHEDULES, type Scheduler } from '../../workflow/nightly/schedule.js';
import type { Context } from '../io.js';
import { writeNewFiles } from './new-files.js';

/** Writes what has `scheduler` start the nightly of a matrix file. Nothing is installed, and nothing replaced. */
export async function writeSchedule(scheduler: Scheduler, file: string, context: Context): Promise<void> {
  const { nightly = {} } = await loadMatrix({ cwd: context.cwd, file });
  const folder = scheduler === 'github' ? repositoryOf(dirname(file)) : dirname(file);
  const program = [process.execPath, packageFile('dist/cli/main.js')];
  const odd = [file, ...program].find(
    (path) => /\p{Cc}|\\(%|$)/u.test(path) || (scheduler === 'github' && path.includes('${{')),
  );
  if (odd)
    throw new PhpMatrixError('usage', `${scheduler} cannot be given the path ${JSON.stringify(odd)}`, 'Rename it.');
  const secrets = [
    ...new Set([...(nightly.mail ? [SMTP_VARIABLE] : []), ...(nightly.webhooks ?? []).map(({ env }) => env)]),
  ];
  await writeNewFiles(
    folder,
    SCHEDULES[scheduler]({ folder, program, secrets, file: slashed(relative(folder, file)) }),
    context,
  );
}

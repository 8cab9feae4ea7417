import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { slashed } from '../../core/files/paths.js';
import { quoted } from '../../core/text/quote.js';
import { loadMatrix } from '../../matrix/definition/load.js';
import { MATRIX_FILE, repositoryOf } from '../../project/find-project.js';
import { checkLiteral } from '../../workflow/pipeline/fan-out.js';
import { githubStarter } from '../../workflow/pipeline/github.js';
import { gitlabStarter } from '../../workflow/pipeline/gitlab.js';
import { OWN_COPIES } from '../../workflow/pipeline/scripts.js';
import type { Context } from '../io.js';
import { writeNewFiles } from './new-files.js';

export type CiSystem = 'github' | 'gitlab';

const GITLAB = { own: '.gitlab-ci.yml', beside: '.gitlab/phpmatrix.yml' };

/** Writes the workflow that runs a matrix file in shards. */
export async function writeWorkflow(system: CiSystem, file: string, context: Context): Promise<void> {
  await loadMatrix({ cwd: context.cwd, file });
  const folder = repositoryOf(dirname(file));
  const path = checkLiteral(slashed(relative(folder, file)));
  const words = path === MATRIX_FILE ? '' : quoted(`--file=${path}`);
  if (system === 'github')
    return writeNewFiles(
      folder,
      { files: { '.github/workflows/phpmatrix.yml': githubStarter(words) }, ownCopy: OWN_COPIES.github, steps: [] },
      context,
    );
  const name = existsSync(join(folder, GITLAB.own)) ? GITLAB.beside : GITLAB.own;
  const steps = name === GITLAB.own ? [] : [`Add "include: ${name}" to ${GITLAB.own}.`];
  return writeNewFiles(folder, { files: { [name]: gitlabStarter(words) }, ownCopy: OWN_COPIES.gitlab, steps }, context);
}

import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { matrixJsonSchema } from '../../matrix/definition/json-schema.js';
import { checkSelectors } from '../../matrix/definition/load.js';
import { proposeMatrix } from '../../matrix/definition/proposal.js';
import { matrixTemplate } from '../../matrix/definition/template.js';
import { defaultPlatforms } from '../../platform/platforms.js';
import { findProject, MATRIX_FILE } from '../../project/find-project.js';
import { printable } from '../../report/text.js';
import { hostPlatform } from '../../runtime/plan-cells.js';
import { createStateFolder } from '../../store/paths.js';
import type { Scheduler } from '../../workflow/nightly/schedule.js';
import { type Context, printJson } from '../io.js';
import type { SelectorFlags } from '../options.js';
import type { CiSystem } from '../parts/init-ci.js';

export type InitFlags = Pick<SelectorFlags, 'file' | 'php' | 'arch' | 'ext'> & {
  readonly schema?: boolean;
  readonly nightly?: Scheduler;
  readonly ci?: CiSystem;
};

export async function init(tests: readonly string[], flags: InitFlags, context: Context): Promise<number> {
  if (flags.schema) {
    printJson(context, matrixJsonSchema());
    return EXIT.passed;
  }
  checkSelectors({ ...flags, tests }, {});
  const { cwd } = context;
  const project = findProject(cwd);
  const file = flags.file === undefined ? (project.file ?? join(project.root, MATRIX_FILE)) : resolve(cwd, flags.file);
  const shown = relative(cwd, file);
  const schedule = async (): Promise<number> => {
    if (flags.nightly) await (await import('../parts/init-nightly.js')).writeSchedule(flags.nightly, file, context);
    if (flags.ci) await (await import('../parts/init-ci.js')).writeWorkflow(flags.ci, file, context);
    return EXIT.passed;
  };
  if (existsSync(file) && (flags.nightly || flags.ci) && !flags.php && !flags.arch && !flags.ext && tests.length === 0)
    return schedule();
  if (existsSync(file))
    throw new PhpMatrixError('usage', `${shown} already exists`, 'Edit it, or name another file with -f.');

  // In the file, paths start at its own folder.
  const fromFile = (path: string): string => {
    const route = relative(dirname(file), path).replaceAll(sep, '/');
    return /^\.\.?(\/|$)/.test(route) ? route : route === '' ? '.' : `./${route}`;
  };
  const moved = (value: string): string =>
    dirname(file) !== cwd && existsSync(resolve(cwd, value)) ? fromFile(resolve(cwd, value)) : value;
  const schema = join(await createStateFolder(project.root), 'schema.json');
  await writeAtomically(schema, JSON.stringify(matrixJsonSchema(), null, 2));
  const proposal = project.kind && project.kind !== 'php-src' ? await proposeMatrix(project.root, cwd) : undefined;
  const text = matrixTemplate(project.kind, {
    proposal,
    php: flags.php?.map(moved) ?? (project.kind === 'php-src' && !flags.nightly ? [fromFile(project.root)] : undefined),
    nightly: flags.nightly !== undefined,
    arch: flags.arch ?? defaultPlatforms(hostPlatform()).map(({ arch }) => arch),
    extensions: flags.ext,
    tests: tests.map(moved),
    schema: fromFile(schema),
  });
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, text, { flag: 'wx' });
  const selector = flags.file === undefined ? '' : ` -f ${shown}`;
  context.stdout.write(
    `Wrote ${shown}. "phpmatrix plan${selector}" lists its cells, and "phpmatrix run${selector}" tests them.\n`,
  );
  const remarks = [...(proposal?.from ? [`It follows ${proposal.from}.`] : []), ...(proposal?.remarks ?? [])];
  context.stdout.write(printable(remarks.map((line) => `  ${line}\n`).join('')));
  return schedule();
}

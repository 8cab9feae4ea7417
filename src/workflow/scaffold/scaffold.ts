import { join } from 'node:path';
import semver from 'semver';
import type { ScaffoldedTest, Scaffolding } from '../../analysis/scaffolding.js';
import { allEnded } from '../../core/async/all-ended.js';
import { type CellError, errorData, PhpMatrixError } from '../../core/error.js';
import { groupBy } from '../../core/order.js';
import { closest } from '../../core/text/suggest.js';
import { casesFor, TEST_KINDS } from '../../functions/cases.js';
import { findCallable, fullName, signatureOf } from '../../functions/reflection.js';
import type { TestDraft } from '../../functions/test-text.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { type BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { openSession, type SessionOptions } from '../../runtime/session.js';
import { cellStep, stepsOf } from '../../runtime/steps.js';
import { NO_TESTS } from '../../suite/selection/selection.js';
import { reflect } from '../../suite/workspace/reflect.js';
import { UNGUARDED_MEMORY } from '../../suite/workspace/workspace.js';
import { fileInTheWay, filesOf, folderFor, writeNew } from './files.js';
import { type FoundFunction, prove } from './proof.js';
import { inCell, record } from './record.js';

/** A boundary value makes some functions sleep or loop for years. */
const SECONDS = 10;

export interface ScaffoldOptions extends SessionOptions {
  readonly cwd: string;
  /** Where the tests go. By default the extension's own folder in a checkout, and otherwise `cwd`. */
  readonly out?: string;
}

/** Drafts a function's tests, records their output for each integer size, tries them in every cell, and writes them. */
export async function scaffold(matrix: Matrix, name: string, options: ScaffoldOptions): Promise<Scaffolding> {
  const session = await openSession(matrix, { ...options, timeout: options.timeout ?? SECONDS });
  const errors: CellError[] = [];
  return CellRuntime.use(
    session,
    { steps: stepsOf(session.cells, 'try'), memory: UNGUARDED_MEMORY },
    async (runtime) => {
      const cells = await buildAll(runtime, errors);
      const found = await lookUp(runtime, cells, name, errors);
      const { callable, reflection, built: model } = found;
      const folder =
        options.out ??
        (matrix.subject?.extension && join(matrix.subject.extension.folder, 'tests')) ??
        folderFor(callable, matrix.project, options.cwd);
      const inTheWay = TEST_KINDS.map((kind) => fileInTheWay(folder, callable, kind));
      const cases = casesFor(callable, reflection);
      const drafts = TEST_KINDS.filter((_, at) => !inTheWay[at]).map(
        (kind): TestDraft => ({ callable, kind, cases: cases[kind], leftOut: new Map() }),
      );
      const kept = inTheWay.filter((path) => path !== undefined);
      if (drafts.length === 0) {
        throw new PhpMatrixError('usage', `${kept.join(', ')} exist already`, 'Choose another folder with --out.');
      }

      const sizeOf = ({ cell }: BuiltCell): 4 | 8 => cell.target.platform.intSize;
      const peers = [model, ...cells.filter(({ cell }) => cell.target.php === model.cell.target.php)];
      const recorders = [...groupBy(peers, sizeOf).values()].flatMap(([first]) => first ?? []);
      const recordings = await allEnded(
        recorders.map((built) =>
          inCell(runtime, built, 'recording', (workspace) => record(runtime, built, workspace, drafts)),
        ),
      );
      const files = drafts.flatMap((_, at) =>
        filesOf(
          new Map(recorders.flatMap((built, n) => (recordings[n]?.[at] ? [[sizeOf(built), recordings[n][at]]] : []))),
          recordings.flat(),
        ),
      );
      const { statuses, reach } = await prove(runtime, cells, files, found, errors);
      session.signal.throwIfAborted();

      const written: ScaffoldedTest[] = [];
      for (const file of files) {
        const { name: base, content: _, ...about } = file;
        if (await writeNew(folder, file))
          written.push({ path: join(folder, base), ...about, cells: statuses.get(base) ?? {} });
        else kept.push(join(folder, base));
      }
      const recordedIn = recorders.map(({ cell }) => cell.id);
      return { name: fullName(callable), signature: signatureOf(callable), recordedIn, reach, written, kept, errors };
    },
  );
}

/** The cells that were built, the newest PHP first. */
async function buildAll(runtime: CellRuntime, errors: CellError[]): Promise<BuiltCell[]> {
  const sources = await runtime.fetch();
  const built = await allEnded(
    runtime.session.cells.map((cell) =>
      runtime.buildCell(cell, sources.get(sourceKeyOf(cell.target)), NO_TESTS).catch((error: unknown) => {
        runtime.steps.fail(cellStep(cell), error);
        errors.push({ cell: cell.id, ...errorData(error) });
        return undefined;
      }),
    ),
  );
  runtime.session.signal.throwIfAborted();
  return built.filter((one) => one !== undefined).sort((a, b) => semver.rcompare(a.source.version, b.source.version));
}

async function lookUp(
  runtime: CellRuntime,
  cells: readonly BuiltCell[],
  name: string,
  [error]: readonly CellError[],
): Promise<FoundFunction> {
  const known = new Set<string>();
  const kinds = groupBy(cells, ({ cell }) =>
    JSON.stringify([cell.target.php, cell.target.build.name, cell.extensions]),
  );
  for (const built of [...kinds.values()].flatMap(([first]) => first ?? [])) {
    const reflection = await inCell(runtime, built, 'reflecting', reflect);
    const callable = findCallable(reflection, name);
    if (callable) return { callable, reflection, built };
    for (const one of reflection.callables.values()) known.add(fullName(one));
  }
  if (error) throw new PhpMatrixError('build', `${error.cell}: ${error.message}`, error.hint);
  if (cells.length === 0) throw new PhpMatrixError('suite', 'every cell was left out', '"phpmatrix plan" says why.');
  const guess = closest(name, [...known]);
  const hint = `${guess ? `Did you mean "${guess}"? ` : ''}One of an extension needs that built, with --ext.`;
  throw new PhpMatrixError('usage', `no cell has a function or method "${name}"`, hint);
}

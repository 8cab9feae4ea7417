import { basename } from 'node:path';
import picomatch from 'picomatch';
import { asError, PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import { closest } from '../../core/text/suggest.js';
import { parseCellId, sourceOfLabel } from '../../matrix/cell-id.js';
import { type Cell, cellId } from '../../matrix/cells.js';
import { loadMatrix, type Matrix, type Selectors } from '../../matrix/definition/load.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { type PlanOptions, planCells } from '../../runtime/plan-cells.js';
import { reprosFolder } from '../../store/paths.js';
import { listFolders, listRuns } from '../../store/read/latest.js';
import { readRecord } from '../../store/read/run-reader.js';
import { hasSelectors, reloadMatrix } from './invocation.js';

const RECENT_RUNS = 50;

type Given = Selectors & { readonly cwd: string };
type Options = Required<Pick<PlanOptions, 'settings' | 'signal'>>;

/**
 * A matrix of the one cell that the user names. It is looked for in the matrix, then in recent runs,
 * and is otherwise made from the parts of its id.
 */
export async function matrixOfCell(wanted: string, given: Given, options: Options): Promise<Matrix> {
  const matrix = await loadMatrix(given);
  const namesPhp = matrix.axes.php !== undefined || matrix.include.some(({ php }) => php);
  const planned = namesPhp ? await planCells(matrix, options).catch(asError) : [];
  const cells = planned instanceof Error ? [] : planned;
  const listed = only(cells, wanted);
  if (listed) return { ...matrix, cellGlobs: [listed.id] };

  const recent = hasSelectors(given) ? [] : await recentRecords(matrix.project.root, options);
  const earlier = recent.find((record) => record.cells.some(({ id }) => id === wanted));
  if (earlier) return reloadMatrix(earlier, { ...given, cell: [wanted] });
  if (planned instanceof Error) throw planned;

  const parts = parseCellId(wanted, matrix);
  if (parts) {
    const axes = { arch: [parts.arch], build: [parts.build], mode: [parts.mode], cell: [cellId(parts)] };
    if (cells.some(({ target }) => target.php === parts.php)) return loadMatrix({ ...given, ...axes });
    const sameSource = recent.find((record) => record.cells.some(({ php }) => php === parts.php));
    if (sameSource) return reloadMatrix(sameSource, { ...given, ...axes });
    const source = namesPhp ? undefined : sourceOfLabel(parts.php);
    if (source) return loadMatrix({ ...given, ...axes, php: [source] });
  }
  const known = [...new Set([...cells, ...(recent[0]?.cells ?? [])].map(({ id }) => id))];
  const guess = closest(wanted, known);
  const hint = [
    guess && `Did you mean "${guess}"?`,
    known.length > 0 ? `The cells are ${sample(known, 12)}.` : 'Name its PHP with --php.',
    'An id is <php>-<arch>[-<build>][-<mode>].',
  ];
  throw new PhpMatrixError('usage', `there is no cell "${wanted}"`, hint.filter(Boolean).join(' '));
}

function only(cells: readonly Cell[], wanted: string): Cell | undefined {
  const matches = wanted === '' ? () => false : picomatch(wanted, { nocase: true });
  const found = cells.filter(({ id }) => matches(id));
  if (found.length < 2) return found[0];
  const ids = found.map(({ id }) => id);
  const what = wanted === '*' ? 'the matrix has' : `"${wanted}" matches`;
  throw new PhpMatrixError('usage', `${what} ${sample(ids, 12)}`, 'This works in one cell. Give its id.');
}

/** Of runs and repros alike, newest first. */
async function recentRecords(root: string, { settings }: Options): Promise<RunRecord[]> {
  const repros = (await listFolders(reprosFolder(root))).map((folder) => ({ id: basename(folder), folder }));
  const all = [...(await listRuns(root, settings)), ...repros].sort((a, b) => (a.id < b.id ? 1 : -1));
  const records = await Promise.all(all.slice(0, RECENT_RUNS).map(({ folder }) => readRecord(folder).catch(() => [])));
  return records.flat();
}

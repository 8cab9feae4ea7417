import { explainer } from '../../analysis/causes/explanation.js';
import { outcomesOf, type Writing } from '../../analysis/causes/findings.js';
import { traitsOf } from '../../analysis/causes/traits.js';
import { allEnded } from '../../core/async/all-ended.js';
import { type CellError, errorData } from '../../core/error.js';
import { hasCrashed, passedOnRetry } from '../../results/endings.js';
import type { Explanation, Finding } from '../../results/schemas/repro.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { ARTEFACTS, isCase } from '../../results/test-result.js';
import { isFailure } from '../../results/test-status.js';
import type { Attempt } from '../../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { type Run, readArtefact, readResultsByTest } from '../../store/read/run-reader.js';
import { pathOf, readTest } from '../../suite/selection/test-files.js';
import { type FollowUpJob, type FollowUpResult, followUp } from './follow-up.js';
import { type Proof, prove } from './proof.js';
import { type Observation, type Proposal, propose } from './proposal.js';
import { writeDrafts } from './write.js';

export const EXPLAIN_STEP = { id: 'explain', title: 'explain' };
const DEFAULT_TRIES = 3;
/** Each takes seconds, and one bug tends to crash many tests. */
const MAX_BACKTRACES = 10;

export interface InvestigationOptions {
  /** How often every test runs in each cell. By default, those that fail anywhere run three times. */
  readonly repeat?: number;
  readonly write?: boolean;
  readonly split?: boolean;
}

export interface Investigation {
  readonly tests: readonly Finding[];
  /** What went wrong in a cell after its first try. */
  readonly errors: readonly CellError[];
}

/** One test, as far as the first try shows. */
interface FirstTry {
  readonly test: string;
  readonly first: ReadonlyMap<string, Attempt>;
  readonly seen: readonly Observation[];
  readonly proposal: Proposal | undefined;
}

/** Takes the results of a first try to findings. `cells` are those that finished it. */
export async function investigate(
  runtime: CellRuntime,
  run: Run,
  cells: readonly BuiltCell[],
  options: InvestigationOptions,
): Promise<Investigation> {
  const explain = explainer(run.record.cells);
  const cases: FirstTry[] = [];
  const byTest = await readResultsByTest(run);
  const taken = options.split ? new Set(byTest.keys()) : undefined;
  for (const [test, results] of byTest) {
    const first = new Map<string, Attempt>();
    for (const [id, result] of results) first.set(id, await withArtefacts(run, id, result));
    const explanation = explain(new Map([...first].map(([id, attempt]) => [id, [attempt]])));
    const seen = explanation.verdict === 'platform' ? await observe(run, cells, first) : [];
    cases.push({ test, first, seen, proposal: propose(explanation, seen, taken) });
  }

  const answers = new Map<string, FollowUpResult>();
  const errors: CellError[] = [];
  const ask = async (built: BuiltCell): Promise<void> => {
    const { id } = built.cell;
    const say = (text: string): void => runtime.steps.progress(EXPLAIN_STEP.id, { text: `${text} in ${id}` });
    await followUp(runtime, built, questionsFor(id, cases, run, options), say).then(
      (found) => answers.set(id, found),
      (error: unknown) => errors.push({ cell: id, ...errorData(error) }),
    );
  };
  await allEnded(cells.map(ask));
  runtime.session.signal.throwIfAborted();

  const tests: Finding[] = [];
  for (const one of cases) {
    const { test, first, seen } = one;
    const again = (id: string): Attempt[] => answers.get(id)?.repeats.filter((attempt) => attempt.test === test) ?? [];
    const tries = new Map([...first].map(([id, attempt]) => [id, [attempt, ...again(id)]]));
    const explanation = explain(tries);
    const proof = explanation.cause ? judge(one, run, answers) : {};
    const [cell, text] =
      [...answers].map(([id, found]) => [id, found.backtraces.get(test)]).find(([, found]) => found) ?? [];
    const wantsFiles = (options.write || options.split) && explanation.verdict !== 'passes';
    tests.push({
      ...{ test, ...outcomesOf(tries), ...explanation, guard: proof.guard, noGuard: proof.noGuard },
      ...(seen.some(({ content }) => !content.equals(seen[0]?.content ?? content)) && { filesDiffer: true }),
      ...(cell && text && { backtrace: { cell, text } }),
      ...(wantsFiles && (await write(one, explanation, proof, cells, runtime, run))),
    });
  }
  return { tests, errors };
}

async function withArtefacts(run: Run, cell: string, result: TestResult): Promise<Attempt> {
  if (!isFailure(result.status)) return result;
  const files = await Promise.all(
    ARTEFACTS.map(async (kind) => [kind, await readArtefact(run, cell, result.test, kind)]),
  );
  return { ...result, ...Object.fromEntries(files) };
}

/** Nothing is observed of a redirected test, whose file is shared with other drivers. */
async function observe(run: Run, cells: readonly BuiltCell[], results: FirstTry['first']): Promise<Observation[]> {
  const seen: Observation[] = [];
  for (const { cell, source, selection } of cells) {
    const [record, first] = [run.record.cells.find(({ id }) => id === cell.id), results.get(cell.id)];
    const path = first && pathOf(selection, first.test);
    const content = path && (await readTest(source.tree, selection, path));
    if (record?.facts && first && content) seen.push({ cell: traitsOf(record, record.facts), content, first });
  }
  return seen;
}

function questionsFor(
  id: string,
  cases: readonly FirstTry[],
  { record }: Run,
  { repeat }: InvestigationOptions,
): FollowUpJob {
  const isEmulated = (cell: string): boolean => record.cells.some((one) => one.id === cell && one.facts?.emulated);
  const isDoubtful = ({ first }: FirstTry): boolean =>
    [...first.values()].some((one) => isFailure(one.status) || passedOnRetry(one));
  const crashes = cases.flatMap(({ test, first }) => {
    const where = [...first].filter(([, attempt]) => hasCrashed(attempt)).map(([cell]) => cell);
    const cell = where.find((one) => !isEmulated(one)) ?? where[0];
    return cell && test.endsWith('.phpt') ? [{ test, cell }] : [];
  });
  const ran = cases.filter(({ first }) => (first.get(id)?.status ?? 'skipped') !== 'skipped');
  return {
    // Cells that passed are repeated too: a flaky test may have passed there by luck.
    repeat: ran.filter((one) => repeat !== undefined || isDoubtful(one)).map(({ test }) => test),
    rounds: (repeat ?? DEFAULT_TRIES) - 1,
    crashes: crashes.slice(0, MAX_BACKTRACES).flatMap(({ test, cell }) => (cell === id ? [test] : [])),
    emulated: isEmulated(id),
    drafts: new Map(cases.map(({ test, proposal }) => [test, proposal?.drafts.get(id) ?? []])),
  };
}

function judge(
  { test, seen, proposal }: FirstTry,
  { record }: Run,
  answers: ReadonlyMap<string, FollowUpResult>,
): Proof {
  if (!test.endsWith('.phpt') || isCase(test)) return { noGuard: 'only a .phpt test has a SKIPIF' };
  if (seen.length === 0) return { noGuard: 'a redirected test shares its file with other drivers' };
  if (!proposal) return { noGuard: 'a test cannot see that from inside PHP' };
  return prove(test, proposal, new Map(record.cells.map(({ id }) => [id, answers.get(id)?.drafts])));
}

async function write(
  { test, seen, proposal }: FirstTry,
  { verdict }: Explanation,
  proof: Proof,
  cells: readonly BuiltCell[],
  runtime: CellRuntime,
  run: Run,
): Promise<Writing> {
  if (verdict !== 'platform') return { notWritten: 'only a test that fails in some cells, every time, gets a guard' };
  if (!proof.guard) return { notWritten: 'there is no proven guard' };
  if (proof.noTwin) return { notWritten: `it cannot be split: ${proof.noTwin}` };
  const versions = seen
    .filter(({ first }) => isFailure(first.status))
    .flatMap(({ cell, content }) => {
      const built = cells.find((one) => one.cell.id === cell.id);
      return built ? [{ built, content, drafts: proposal?.drafts.get(cell.id) ?? [] }] : [];
    });
  return writeDrafts(test, versions, runtime.session.matrix.project, run.folder);
}

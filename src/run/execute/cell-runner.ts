import { Slots } from '../../core/async/slots.js';
import { asError, errorData, LoggedError } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { describeCounts, failureCount } from '../../results/test-status.js';
import { isMeasured } from '../../runtime/cell-coverage.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { cellStep } from '../../runtime/steps.js';
import { readCellCoverage } from '../../store/read/coverage-reader.js';
import type { StoredCell } from '../../store/read/run-reader.js';
import { readFailing } from '../../store/read/run-reader.js';
import { reviewFor } from '../judge/review.js';
import type { CellPlan, TestPlan } from '../plan/plan.js';
import type { Sources } from '../plan/survey.js';
import { retryNewFailures } from './retry.js';
import type { TestContext } from './test-cell.js';
import { testCell } from './test-cell.js';

export interface CellContext extends TestContext {
  readonly cells: readonly Cell[];
  readonly sources: Sources;
}

export type CellWork = Exclude<CellPlan, { action: 'leave-out' | 'omit' }>;

/** Takes cells from a fetched source to their recorded outcome. What goes wrong in one never stops another. */
export class CellRunner {
  readonly #context: CellContext;
  /** One cell's coverage in memory at a time. */
  readonly #carrying = new Slots(1);
  readonly #carried = new Set<Cell>();

  constructor(context: CellContext) {
    this.#context = context;
  }

  /** Gives the earlier result, if the cell was carried over from one. */
  async run(cell: Cell, plan: CellWork): Promise<StoredCell | undefined> {
    const { runtime, recorder, request } = this.#context;
    if (plan.action === 'keep') return void (await this.#keep(cell));
    if (request.unfinished) await this.#reopen(cell, plan.standing);
    const owed = new Set(plan.action === 'test' ? plan.tests.values() : []);
    const fail = (error: NonNullable<CellRecord['error']>): Promise<void> => {
      runtime.steps.fail(cellStep(cell), error.message);
      for (const test of owed) recorder.addResult(cell, { test, status: 'missing' });
      return recorder.update(
        cell,
        runtime.session.signal.aborted ? { status: 'cancelled' } : { status: 'error', error },
      );
    };
    try {
      if (plan.action === 'test' && plan.carry && plan.earlier && (await this.#carry(cell, plan.earlier)))
        return plan.earlier;
      recorder.writer.append(cell.id, 'results.jsonl', '');
      await (plan.action === 'fail' ? fail(plan.error) : this.#buildAndTest(cell, plan, owed));
    } catch (error) {
      await fail({ ...errorData(error), log: error instanceof LoggedError ? error.log : undefined });
    } finally {
      recorder.writer.closeCell(cell.id);
    }
    return undefined;
  }

  async #buildAndTest(
    cell: Cell,
    { tests, portion, standing, earlier, inputs }: TestPlan,
    owed: Set<string>,
  ): Promise<void> {
    const { runtime, cells, recorder, sources, request } = this.#context;
    const { series, known = [] } = request;
    const all = sources.get(sourceKeyOf(cell.target)) as SourceWithTests;
    const own = {
      ...all,
      selection: { ...all.selection, tests, portion, isFinal: true, done: new Set(standing.map(({ test }) => test)) },
    };
    const review = reviewFor(cell.id, known, earlier && (await readFailing(earlier)), !series, runtime.session.warn);
    const sharers = cells.filter(({ target }) => target === cell.target);
    const { php, compile } = await runtime.build(cell, own, (line) => {
      // A cell that is carried over has the log of the night that built it.
      for (const { id } of sharers.filter((one) => !this.#carried.has(one)))
        recorder.writer.append(id, 'build.log', `${line}\n`);
    });
    await recorder.update(cell, { compile, inputs });
    const warnings = await runtime.warningsOf(cell.target, compile);
    if (warnings) await recorder.writer.saveWarnings(cell.id, warnings);

    runtime.steps.progress(cellStep(cell), { text: 'waiting for cores' });
    const built = { ...own, cell, php };
    await runtime.withWorkspace(built, (workspace) => testCell(this.#context, workspace, built, owed, review));
    if (series?.reruns && failureCount(recorder.counts(cell)) > 0)
      await recorder.revise(cell, (results) => retryNewFailures(runtime, built, results, series.reruns));
    const failed = failureCount(recorder.counts(cell)) > 0;
    await recorder.update(cell, { status: failed ? 'failed' : 'passed' });
    runtime.steps.finish(cellStep(cell), failed ? 'failed' : 'ok', describeCounts(recorder.counts(cell)));
  }

  async #keep(cell: Cell): Promise<void> {
    const { runtime, recorder } = this.#context;
    const { run } = recorder;
    if (run.record.cells.some(({ id, coverage }) => id === cell.id && coverage))
      recorder.keep(cell, await readCellCoverage(run, cell.id));
    runtime.steps.finish(cellStep(cell), 'skipped', `had finished: ${describeCounts(recorder.counts(cell))}`);
  }

  async #reopen(cell: Cell, standing: readonly TestResult[]): Promise<void> {
    const {
      runtime: { session },
      recorder,
      request,
    } = this.#context;
    await recorder.reopen(cell, standing);
    if (standing.length > 0 && request.coverage.enabled && isMeasured(session, cell))
      session.warn(
        `the coverage of ${cell.id} lacks the ${count(standing.length, 'test')} that ran before it was resumed`,
      );
  }

  /** Whether the earlier cell's files were whole. */
  async #carry(cell: Cell, earlier: StoredCell): Promise<boolean> {
    const { runtime, recorder } = this.#context;
    return this.#carrying.use(1, runtime.session.signal, async () => {
      const coverage = earlier.cell.coverage && (await readCellCoverage(earlier.run, cell.id).catch(asError));
      if (coverage instanceof Error) {
        runtime.session.warn(`${cell.id} runs again: ${coverage.message}`);
        return false;
      }
      this.#carried.add(cell);
      const from = await recorder.carry(cell, earlier, coverage);
      runtime.steps.finish(
        cellStep(cell),
        'skipped',
        `unchanged since ${from}: ${describeCounts(earlier.cell.counts)}`,
      );
      return true;
    });
  }
}

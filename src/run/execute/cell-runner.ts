import { allEnded } from '../../core/async/all-ended.js';
import { Slots } from '../../core/async/slots.js';
import { asError, PhpMatrixError } from '../../core/error.js';
import type { Cell } from '../../matrix/cells.js';
import type { Matrix } from '../../matrix/definition/load.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { describeCounts, failureCount, totalCount } from '../../results/test-result.js';
import { codeUnderTest, collectCoverage, isMeasured } from '../../runtime/cell-coverage.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { coverageScope, markVersions } from '../../runtime/coverage-scope.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import { cellStep } from '../../runtime/steps.js';
import { readText } from '../../source/tree.js';
import { readCellCoverage } from '../../store/read/coverage-reader.js';
import type { StoredCell } from '../../store/read/run-reader.js';
import { runTests } from '../../suite/run-suites.js';
import { ownerOf } from '../../suite/selection/patterns.js';
import { narrowed } from '../../suite/selection/selection.js';
import { uncopiedFileHint } from '../../suite/selection/uncopied.js';
import { verifyFacts } from '../../suite/workspace/facts.js';
import { probeFacts, type Workspace } from '../../suite/workspace/workspace.js';
import type { Review } from '../judge/review.js';
import type { Policies } from '../plan/policy.js';
import { type Resumed, takeUp } from '../plan/resume.js';
import type { RunRecorder } from './recorder.js';
import { retryNewFailures } from './retry.js';
import type { SourceSaver } from './source-saver.js';

/** More would only wait for this process to read them. */
const GCOV_JOBS = 4;

export interface CellContext {
  readonly runtime: CellRuntime;
  readonly cells: readonly Cell[];
  readonly recorder: RunRecorder;
  readonly saver: SourceSaver;
  readonly coverage: Matrix['coverage'];
  readonly policies?: Policies;
  readonly resumed?: Resumed;
}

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
  async run(cell: Cell, given: SourceWithTests | Error): Promise<StoredCell | undefined> {
    const { runtime, cells, recorder, policies, resumed } = this.#context;
    const { steps } = runtime;
    const { signal } = runtime.session;
    const step = cellStep(cell);
    const done = resumed && (await takeUp(runtime, recorder, resumed, cell));
    if (done === 'finished') return undefined;
    const prepared =
      given instanceof Error || !done
        ? given
        : { ...given, selection: narrowed(given.selection, (name) => !done.has(name)) };
    const owed = new Set(prepared instanceof Error ? [] : prepared.selection.tests.values());
    try {
      const policy = prepared instanceof Error ? undefined : await policies?.of(cell, prepared);
      if (policy?.carry && (await this.#carry(cell, policy.carry))) return policy.carry;
      recorder.writer.append(cell.id, 'results.jsonl', '');
      if (prepared instanceof Error) throw prepared;
      if (owed.size === 0 && !done?.size)
        throw new PhpMatrixError('suite', 'none of the tests to run again exists any more');
      const sharers = cells.filter(({ target }) => target === cell.target);
      const compile = await runtime.build(cell, prepared, (line) => {
        // A cell that is carried over has the log of the night that built it.
        for (const { id } of sharers.filter((one) => !this.#carried.has(one)))
          recorder.writer.append(id, 'build.log', `${line}\n`);
      });
      await recorder.update(cell, { compile, inputs: policy?.inputs });
      const warnings = await runtime.warningsOf(cell.target, compile);
      if (warnings) await recorder.writer.saveWarnings(cell.id, warnings);
      steps.progress(step, { text: 'waiting for cores' });
      const built = { ...prepared, cell, image: compile.image };
      await runtime.withWorkspace(built, (workspace) => this.#test(workspace, built, owed, policy?.review));
      if (policy?.reruns && failureCount(recorder.counts(cell)) > 0)
        await recorder.revise(cell, (results) => retryNewFailures(runtime, built, results, policy.reruns));
      const failed = failureCount(recorder.counts(cell)) > 0;
      await recorder.update(cell, { status: failed ? 'failed' : 'passed' });
      steps.finish(step, failed ? 'failed' : 'ok', describeCounts(recorder.counts(cell)));
    } catch (error) {
      steps.fail(step, error);
      for (const test of owed) recorder.addResult(cell, { test, status: 'missing' });
      await (signal.aborted ? recorder.update(cell, { status: 'cancelled' }) : recorder.fail(cell, error));
    } finally {
      recorder.writer.closeCell(cell.id);
    }
    return undefined;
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

  /** `owed` holds the tests that nothing has taken responsibility for yet. */
  async #test(
    workspace: Workspace,
    { cell, source, selection }: BuiltCell,
    owed: Set<string>,
    review: Review = (result) => result,
  ): Promise<void> {
    const { runtime, recorder, coverage } = this.#context;
    const { steps } = runtime;
    const { emit, signal, project, warn, warnings } = runtime.session;
    const { tree } = source;
    const timeout = runtime.timeoutIn(workspace);
    const step = cellStep(cell);
    const facts = await probeFacts(workspace);
    const noCoverage = coverage.enabled ? cell.target.build.noCoverage : undefined;
    await recorder.update(cell, {
      facts: { ...facts, ...tree.revision, project: project?.tree.revision },
      extensions: workspace.cell.extensions,
      ...(cell.target.followsTests &&
        workspace.cell.extensions.some((name) => !cell.extensions.includes(name)) && { namedByTests: true }),
      services: cell.services.map(({ name }) => name),
      timeout,
      ...(noCoverage && { noCoverage }),
    });
    verifyFacts(facts, workspace.cell);

    const hint = (test: string, output: string): void => {
      const text = uncopiedFileHint(selection, test, output);
      if (text && !warnings.includes(text)) warn(text);
    };
    const record = (reported: TestResult): void => {
      const result = review(reported);
      if (result.crash && result.status === 'skipped')
        warn(`the guard of ${result.test} ${result.crash} in ${cell.id}, after it said skip`);
      if (result.status === 'borked') hint(result.test, result.reason ?? '');
      recorder.addResult(cell, result);
      emit({ type: 'result', cell: cell.id, result });
    };
    const tests = new Map(selection.tests);
    // Given no tests, run-tests.php never looks into the folders of extensions that are not built.
    for (const [path, test] of selection.whole ? selection.tests : []) {
      const extension = path.startsWith('ext/') ? ownerOf(path) : undefined;
      if (!extension || facts.extensions.includes(extension) || workspace.modules.includes(extension)) continue;
      record({
        test,
        status: 'skipped',
        reason: `Required extension missing: ${extension}`,
        ending: { kind: 'lacks-extension' },
      });
      tests.delete(path);
      owed.delete(test);
    }

    const runner = (await readText(tree, 'run-tests.php')) ?? '';
    const before = totalCount(recorder.counts(cell));
    const showProgress = (): void => {
      const counts = recorder.counts(cell);
      const done = totalCount(counts) - before;
      steps.progress(step, { text: 'testing', done, total: Math.max(done, tests.size), counts });
    };
    if (tests.size > 0) {
      await runtime.coresFor(cell).use(tests.size, signal, (jobs, keep) => {
        let left = tests.size;
        owed.clear();
        showProgress();
        return runTests(
          workspace,
          { tests, runner, jobs, timeout, slowness: runtime.slownessIn(workspace) },
          {
            log: (chunk) => recorder.writer.append(cell.id, 'tests.log', chunk),
            artefact: (test, kind, content) => {
              if (kind === 'out') hint(test, content.toString());
              return recorder.writer.saveArtefact(cell.id, test, kind, content);
            },
            result: (result) => {
              record(result);
              if (result.status !== 'missing') showProgress();
              // The cores that its last tests leave idle go to the next cell.
              if (!project && !result.test.includes('#')) keep(--left);
            },
          },
        );
      });
    }

    if (!coverage.enabled || !isMeasured(runtime.session, cell)) return;
    steps.progress(step, { text: 'collecting coverage' });
    const capture = async (): Promise<void> => {
      const code = codeUnderTest(runtime.session, source);
      const captured = await collectCoverage(
        workspace,
        cell,
        await coverageScope(code, coverage),
        Math.min(runtime.coresFor(cell).size, GCOV_JOBS),
      );
      if (captured.size > 0) await recorder.addCoverage(cell, markVersions(captured, code));
    };
    await allEnded<unknown>([
      capture(),
      ...(cell.target.build.coverage ? [this.#context.saver.reflectIn(workspace, cell)] : []),
    ]);
  }
}

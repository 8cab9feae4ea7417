import { allEnded } from '../../core/async/all-ended.js';
import { writeTestMap } from '../../impact/test-map.js';
import { commandSuites } from '../../project/subject.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import type { TestStatus } from '../../results/test-status.js';
import { failureCount, totalCount } from '../../results/test-status.js';
import { codeUnderTest, collectCoverage, isMeasured } from '../../runtime/cell-coverage.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { coverageScope, markVersions } from '../../runtime/coverage-scope.js';
import { cellStep } from '../../runtime/steps.js';
import { cellPath } from '../../store/paths.js';
import { patternOf } from '../../suite/command/cases.js';
import type { SuiteObserver } from '../../suite/driver.js';
import { runSuites } from '../../suite/run-suites.js';
import { ownerOf } from '../../suite/selection/patterns.js';
import { uncopiedFileHint } from '../../suite/selection/uncopied.js';
import { probeFacts, verifyFacts } from '../../suite/workspace/facts.js';
import { whyPhpIsNotMeasured } from '../../suite/workspace/pcov-settings.js';
import type { Workspace } from '../../suite/workspace/workspace.js';
import type { Review } from '../judge/review.js';
import type { RunRequest } from '../request.js';
import { CellImpact } from './cell-impact.js';
import type { RunRecorder } from './recorder.js';
import { roundsOf } from './rounds.js';
import type { SourceSaver } from './source-saver.js';

/** More would only wait for this process to read them. */
const GCOV_JOBS = 4;

export interface TestContext {
  readonly runtime: CellRuntime;
  readonly recorder: RunRecorder;
  readonly saver: SourceSaver;
  readonly request: RunRequest;
}

/** Checks a cell's binary, runs its tests and collects their coverage. `owed` holds the tests that nothing has taken responsibility for yet. */
export async function testCell(
  { runtime, recorder, saver, request }: TestContext,
  workspace: Workspace,
  { cell, source, selection }: BuiltCell,
  owed: Set<string>,
  review: Review,
): Promise<void> {
  const { steps } = runtime;
  const { coverage, perTest, affected, bail = false } = request;
  const { emit, signal, project, warn } = runtime.session;
  const { tree } = source;
  const timeout = runtime.timeoutIn(workspace);
  const step = cellStep(cell);
  const facts = await probeFacts(workspace);
  const noCoverage = coverage.enabled ? (cell.target.build.noCoverage ?? whyPhpIsNotMeasured(workspace)) : undefined;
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
    if (text) warn(text);
  };
  const statuses = new Map<string, TestStatus>();
  const record = (reported: TestResult): void => {
    const result = review(reported);
    if (perTest) statuses.set(result.test, reported.status);
    if (result.crash && result.status === 'skipped')
      warn(`the guard of ${result.test} ${result.crash} in ${cell.id}, after it said skip`);
    if (result.status === 'borked') hint(result.test, result.reason ?? '');
    recorder.addResult(cell, result);
    emit({ type: 'result', cell: cell.id, result });
  };
  let tests = new Map(selection.tests);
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

  const impact = perTest || affected ? new CellImpact(workspace, runtime.session) : undefined;
  if (perTest && workspace.php.hasCounters) await impact?.startRecording();
  if (affected && impact) {
    const chosen = await impact.choose(tests, request.affectedBases?.get(cell.target.php));
    for (const [path, test] of tests) if (!chosen.tests.has(path)) owed.delete(test);
    tests = new Map(chosen.tests);
    await recorder.update(cell, { affected: chosen.affected });
  }

  const before = totalCount(recorder.counts(cell));
  // An entry that stands for cases is no test itself.
  let total = [...tests.keys()].filter((path) => patternOf(path) === undefined).length;
  const showProgress = (): void => {
    const counts = recorder.counts(cell);
    const done = totalCount(counts) - before;
    steps.progress(step, { text: 'testing', done, total: Math.max(done, total), counts });
  };
  const runAll = async (jobs: number, keep: (cores: number) => void): Promise<void> => {
    const { portion, done } = selection;
    const job = { jobs, timeout, portion, done, slowness: runtime.slownessIn(workspace) };
    let left = tests.size;
    const observer: SuiteObserver = {
      log: (chunk) => recorder.writer.append(cell.id, 'tests.log', chunk),
      listed: (cases) => {
        total += cases;
        showProgress();
      },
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
    };
    showProgress();
    for (const round of affected || bail ? roundsOf([...tests], bail) : [[...tests]]) {
      if (bail && failureCount(recorder.counts(cell)) > 0) return recorder.update(cell, { bailed: owed.size });
      for (const [, test] of round) owed.delete(test);
      await runSuites(workspace, { ...job, tests: new Map(round) }, observer);
    }
  };
  const isParallel = commandSuites(project?.subject).some(({ parallel }) => parallel);
  if (tests.size > 0)
    await runtime.coresFor(cell).use(isParallel ? Number.POSITIVE_INFINITY : tests.size, signal, runAll);

  // A test that redirects to others has no result of its own.
  const ran = [...tests].flatMap(([path, test]) =>
    statuses.has(test) ? [[path, statuses.get(test) as TestStatus] as const] : [],
  );
  const map = await impact?.finishRecording(new Map(ran));
  if (map) await writeTestMap(cellPath(recorder.writer.folder, cell.id, 'test-map.gz'), map);

  if (!coverage.enabled || !isMeasured(runtime.session, cell)) return;
  steps.progress(step, { text: 'collecting coverage' });
  const capture = async (): Promise<void> => {
    const code = codeUnderTest(runtime.session, source);
    const captured = await collectCoverage(
      workspace,
      await coverageScope(code, coverage, project?.subject),
      Math.min(runtime.coresFor(cell).size, GCOV_JOBS),
    );
    if (captured.size > 0) await recorder.addCoverage(cell, markVersions(captured, code));
  };
  await allEnded<unknown>([capture(), ...(workspace.php.hasCounters ? [saver.reflectIn(workspace, cell)] : [])]);
}

import type { ScaffoldedTest, Scaffolding } from '../../analysis/scaffolding.js';
import { functionReach } from '../../analysis/untested.js';
import { allEnded } from '../../core/async/all-ended.js';
import { type CellError, errorData } from '../../core/error.js';
import { groupBy } from '../../core/order.js';
import { readImplementationsIn } from '../../functions/in-tree.js';
import { type Callable, fullName, type Reflection } from '../../functions/reflection.js';
import { countsOf } from '../../results/test-result.js';
import { describeCounts, isFailure } from '../../results/test-status.js';
import { captureGcov, codeUnderTest } from '../../runtime/cell-coverage.js';
import type { BuiltCell, CellRuntime } from '../../runtime/cell-runtime.js';
import { cellStep } from '../../runtime/steps.js';
import { provenFacts } from '../../suite/workspace/facts.js';
import type { Workspace } from '../../suite/workspace/workspace.js';
import type { TestFile } from './files.js';
import { inCell, tryTests } from './record.js';

/** A function, and the cell that was asked about it. */
export interface FoundFunction {
  readonly callable: Callable;
  readonly reflection: Reflection;
  readonly built: BuiltCell;
}

interface Proof extends Pick<Scaffolding, 'reach'> {
  /** By the file's name. */
  readonly statuses: ReadonlyMap<string, ScaffoldedTest['cells']>;
}

/** Runs the finished files in every cell. */
export async function prove(
  runtime: CellRuntime,
  cells: readonly BuiltCell[],
  files: readonly TestFile[],
  found: FoundFunction,
  errors: CellError[],
): Promise<Proof> {
  const contents = new Map(files.map(({ name, content }) => [name, content]));
  let reach: Proof['reach'];
  const tried = await allEnded(
    cells.map(async (built) => {
      const { cell } = built;
      try {
        const attempts = await inCell(runtime, built, 'testing', async (workspace) => {
          await provenFacts(workspace);
          const all = await tryTests(runtime, built, workspace, contents);
          if (built === found.built && cell.target.build.coverage) reach = await reachIn(workspace, found);
          return [...all.values()];
        });
        const failed = attempts.some(({ status }) => isFailure(status));
        runtime.steps.finish(cellStep(cell), failed ? 'failed' : 'ok', describeCounts(countsOf(attempts)));
        return attempts.map(({ test, status }) => ({ test, cell: cell.id, status }));
      } catch (error) {
        runtime.steps.fail(cellStep(cell), error);
        errors.push({ cell: cell.id, ...errorData(error) });
        return [];
      }
    }),
  );
  const byTest = [...groupBy(tried.flat(), ({ test }) => test)];
  return {
    statuses: new Map(
      byTest.map(([test, all]) => [test, Object.fromEntries(all.map(({ cell, status }) => [cell, status]))]),
    ),
    reach,
  };
}

async function reachIn(workspace: Workspace, { callable, reflection, built }: FoundFunction): Promise<Proof['reach']> {
  const tree = codeUnderTest(workspace, built.source);
  const coverage = await captureGcov(workspace, (path) => tree.inputs.has(path));
  const { implementations } = await readImplementationsIn(tree, coverage, reflection.callables.values());
  const wanted = fullName({ ...callable, class: callable.inheritedFrom ?? callable.class });
  const [own] = functionReach(
    implementations.filter(({ names }) => names.some(({ name }) => name === wanted)),
    coverage,
  );
  return own && { calls: own.calls, lines: own.lines, unreached: own.unreached };
}

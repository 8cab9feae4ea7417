import { explainer } from '../../analysis/causes/explanation.js';
import type { Comparison } from '../../analysis/comparison.js';
import { groupBy } from '../../core/order.js';
import { count } from '../../core/text/quantity.js';
import { artefactText } from '../../report/failures.js';
import { describeVerdict, EMULATED } from '../../report/words/causes.js';
import { reproCommands } from '../../report/words/command-line.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { Night, Regression } from '../../results/schemas/night.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { ResultTable } from '../../store/read/result-table.js';
import type { Run, StoredCell } from '../../store/read/run-reader.js';
import type { BisectResult, BisectTask } from './bisect-failures.js';

const SHOWN = { regressions: 10, lines: 4, length: 160 };

export interface NightEvidence {
  readonly run: Run;
  readonly comparison: Comparison;
  readonly previous: ReadonlyMap<string, StoredCell>;
  readonly earlier: readonly Night[];
  readonly bisect?: (leads: readonly BisectTask[]) => Promise<readonly BisectResult[]>;
}

/** Looks into the first few new failures. Each set of failing cells gets its turn, so that no flood hides another. */
export async function regressionsOf(evidence: NightEvidence): Promise<Regression[]> {
  const { run, comparison, bisect } = evidence;
  const cellOf = new Map(run.record.cells.map((cell) => [cell.id, cell]));
  const all = groupBy(comparison.newFailures, ({ cell, test }) => `${cellOf.get(cell)?.php} ${test}`).values();
  const chosen = [...groupBy(all, (same) => same.map(({ cell }) => cell).join()).values()]
    .flatMap((group) => group.slice(0, SHOWN.regressions).map((same, rank) => ({ same, rank })))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, SHOWN.regressions);
  const table = chosen.length > 0 ? await ResultTable.read(run) : undefined;
  const found: { regression: Regression; lead?: BisectTask }[] = [];
  for (const { same } of chosen) {
    const cells = same.flatMap(({ cell }) => cellOf.get(cell) ?? []);
    if (table && same[0]) found.push(await lookInto(same[0].test, cells, table, evidence));
  }
  const leads = found.flatMap(({ lead }) => lead ?? []);
  const blames = (leads.length > 0 && (await bisect?.(leads))) || [];
  return found.map(({ regression, lead }) => {
    const { suspects, note } = (lead && blames[leads.indexOf(lead)]) ?? {};
    const range = comparison.commits.find(({ from, to }) => from === lead?.good && to === lead.bad);
    const size = range?.commits.length ? `the ${count(range.commits.length, 'commit')} of ` : '';
    const span = lead && !suspects && `It arose in ${size}${lead.good.slice(0, 10)}..${lead.bad.slice(0, 10)}.`;
    return {
      ...regression,
      suspects,
      notes: [note, span, ...regression.notes].filter((one) => typeof one === 'string'),
    };
  });
}

async function lookInto(
  test: string,
  failing: readonly CellRecord[],
  table: ResultTable,
  { run, previous, earlier }: NightEvidence,
): Promise<{ regression: Regression; lead?: BisectTask }> {
  const { record } = run;
  const cell = (failing.find(({ facts }) => !facts?.emulated) ?? failing[0]) as CellRecord;
  const peers = record.cells.filter(({ php }) => php === cell.php);
  const results = table.resultsOf(test);
  const resultIn = (one: CellRecord): TestResult | undefined => results[record.cells.indexOf(one)];
  const explanation = explainer(peers)(new Map(peers.map((one) => [one.id, [resultIn(one) ?? []].flat()])));
  const output = (await artefactText(run, cell.id, test, 'mem')) ?? (await artefactText(run, cell.id, test, 'diff'));
  const lines = output?.split('\n').filter((line) => /^\d+[-+]|^==\d+== \S/.test(line)) ?? [];
  const before = previous.get(cell.id)?.cell;
  const [good, bad] = [before?.facts?.commit, cell.facts?.commit];
  const flakes = earlier.filter(({ flips }) => flips.some((flip) => flip.flaky && flip.test === test)).length;
  const notes = [
    !before && 'The cell has no earlier result.',
    before?.inputs !== undefined && before.inputs === cell.inputs && 'Nothing that goes into the cell has changed.',
    flakes > 0 && `It has been flaky on ${count(flakes, 'night')}.`,
    explanation.verdict === 'platform' && explanation.onlyEmulated && EMULATED,
  ];
  const passing = peers.find((one) => resultIn(one)?.status === 'passed' && one.arch !== cell.arch);
  return {
    regression: {
      test,
      cells: failing.map(({ id }) => id),
      cause: describeVerdict(explanation),
      evidence: [resultIn(cell)?.reason?.split('\n', 1) ?? [], lines]
        .flat()
        .slice(0, SHOWN.lines)
        .map((line) => line.slice(0, SHOWN.length)),
      repro: reproCommand(run, test, cell, passing),
      notes: notes.filter((note) => note !== false),
    },
    lead: good && bad && good !== bad && !cell.facts?.dirty ? { test, cell: cell.id, good, bad } : undefined,
  };
}

/** At the night's own commit, since the branch moves on. */
function reproCommand({ record }: Run, test: string, cell: CellRecord, passing: CellRecord | undefined): string {
  const { source, facts, arch, build, mode } = cell;
  const isMoving = facts?.commit && /^(git|pr):/.test(source);
  const php = isMoving ? `git:${/^git:(.*#)/.exec(source)?.[1] ?? ''}${facts.commit}` : source;
  const invocation = {
    ...record.invocation,
    ...{ php: [php], arch: [...(passing ? [passing.arch] : []), arch], build: [build], mode: [mode], cell: undefined },
  };
  return reproCommands({ ...record, invocation })(test);
}

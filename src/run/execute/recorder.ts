import { addCoverage, type Coverage, totalsOf } from '../../coverage/model.js';
import { type Cell, namesOf } from '../../matrix/cells.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import type { CoverageTotals } from '../../results/schemas/coverage.js';
import type { LeftOut, RunRecord } from '../../results/schemas/run-record.js';
import { RUN_FORMAT } from '../../results/schemas/run-record.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import { countsOf } from '../../results/test-result.js';
import type { Counts } from '../../results/test-status.js';
import { zeroCounts } from '../../results/test-status.js';
import { tallyOf } from '../../results/verdict.js';
import type { Session } from '../../runtime/session.js';
import { type Run, readResults, type StoredCell } from '../../store/read/run-reader.js';
import type { RunWriter } from '../../store/run-writer.js';
import type { RunPlan } from '../plan/plan.js';

/** What is known of a run before it begins. */
type RunHeader = Pick<RunRecord, 'invocation' | 'rerunOf' | 'baseline' | 'nightly' | 'shard' | 'allowSkipped'>;

/** The state of a run, kept in step with its folder. */
export class RunRecorder {
  readonly writer: RunWriter;
  #startedAt = new Date().toISOString();
  readonly #tests: readonly string[];
  #header: RunHeader;
  readonly #warnings: readonly string[];
  readonly #cells: Map<string, CellRecord>;
  readonly #leftOut: LeftOut[] = [];
  readonly #merged = new Map<string, Coverage>();
  readonly #totals: Record<string, CoverageTotals> = {};

  /** The session's warnings are read at each save, so it may go on adding to them. */
  constructor(
    writer: RunWriter,
    { cells, matrix, warnings }: Pick<Session, 'cells' | 'matrix' | 'warnings'>,
    header: RunHeader,
  ) {
    this.writer = writer;
    this.#header = header;
    this.#tests = matrix.tests.values;
    this.#warnings = warnings;
    this.#cells = new Map(cells.map((cell) => [cell.id, firstRecord(cell)]));
  }

  /** The run as it stands. Its status is `incomplete` until it has been judged. */
  get run(): Run {
    return { folder: this.writer.folder, record: this.#snapshot() };
  }

  /** Takes over what the plan has decided without running anything. */
  follow({ cells, shard }: RunPlan): void {
    this.#header = { ...this.#header, shard };
    for (const id of [...this.#cells.keys()]) {
      const plan = cells.find((one) => one.id === id);
      if (plan?.action === 'leave-out') this.#leftOut.push({ id, reason: plan.reason });
      if (plan?.action === 'leave-out' || plan?.action === 'omit') this.#cells.delete(id);
    }
  }

  /** Starts from the record of a run that did not finish. */
  restore({ startedAt, cells }: RunRecord): void {
    this.#startedAt = startedAt;
    for (const cell of cells) if (this.#cells.has(cell.id)) this.#cells.set(cell.id, cell);
  }

  /** Starts a restored cell again, with only these results. */
  async reopen(cell: Cell, results: readonly TestResult[]): Promise<void> {
    const { facts, compile } = this.#record(cell);
    // A finished record that counts other results than its cell has would be taken for damage.
    await this.save();
    await this.writer.replaceResults(cell.id, results);
    this.#cells.set(cell.id, { ...firstRecord(cell), facts, compile, ...tallyOf(results) });
    await this.save();
  }

  /** Counts the coverage of a restored cell that had finished. */
  keep(cell: Cell, coverage: Coverage): void {
    this.#merge(cell, coverage);
  }

  counts(cell: Cell): Counts {
    return this.#record(cell).counts;
  }

  addResult(cell: Cell, result: TestResult): void {
    this.writer.append(cell.id, 'results.jsonl', `${JSON.stringify(result)}\n`);
    const record = this.#record(cell);
    this.#cells.set(cell.id, {
      ...record,
      counts: { ...record.counts, [result.status]: record.counts[result.status] + 1 },
      ms: (record.ms ?? 0) + (result.ms ?? 0),
      ...(result.excused && { excused: (record.excused ?? 0) + 1 }),
    });
  }

  /** Lets `change` replace the results that a cell has so far. */
  async revise(cell: Cell, change: (results: TestResult[]) => Promise<TestResult[] | undefined>): Promise<void> {
    const results = await change(await readResults(this.run, cell.id));
    if (!results) return;
    await this.writer.replaceResults(cell.id, results);
    await this.update(cell, { counts: countsOf(results) });
  }

  /** Takes over a cell of an earlier run, and gives the id of the run that really ran it. */
  async carry(cell: Cell, { run, cell: earlier }: StoredCell, coverage: Coverage | undefined): Promise<string> {
    const carriedFrom = earlier.carriedFrom ?? run.record.id;
    await this.writer.adoptCell(run.folder, cell.id);
    if (coverage) this.#merge(cell, coverage);
    await this.update(cell, { ...earlier, ...namesOf(cell), carriedFrom });
    return carriedFrom;
  }

  async addCoverage(cell: Cell, coverage: Coverage): Promise<void> {
    await this.writer.saveCellCoverage(cell.id, coverage);
    const totals = totalsOf(coverage.values());
    this.#merge(cell, coverage);
    await this.update(cell, { coverage: totals });
  }

  /** Writes a source's merged tracefile, once all its cells have ended, and gives it. */
  async finishSource(php: string): Promise<Coverage | undefined> {
    const merged = this.#merged.get(php);
    if (!merged) return undefined;
    const [only, ...others] = [...this.#cells.values()].filter((cell) => cell.php === php && cell.coverage);
    if (only && others.length === 0) await this.writer.copyCoverage(only.id, php);
    else await this.writer.saveMergedCoverage(php, merged);
    this.#totals[php] = totalsOf(merged.values());
    this.#merged.delete(php);
    return merged;
  }

  update(cell: Cell, changes: Partial<CellRecord>): Promise<void> {
    this.#cells.set(cell.id, { ...this.#record(cell), ...changes });
    return this.save();
  }

  save(): Promise<void> {
    return this.writer.saveRecord(this.#snapshot());
  }

  /** Takes over `coverage`, which the caller must not use again. */
  #merge({ target: { php } }: Cell, coverage: Coverage): void {
    const total = this.#merged.get(php);
    this.#merged.set(php, total ? addCoverage(total, coverage) : coverage);
  }

  #snapshot(): RunRecord {
    return {
      format: RUN_FORMAT,
      id: this.writer.id,
      status: 'incomplete',
      startedAt: this.#startedAt,
      tests: this.#tests,
      ...this.#header,
      cells: [...this.#cells.values()],
      leftOut: [...this.#leftOut],
      coverage: { ...this.#totals },
      warnings: [...this.#warnings],
    };
  }

  #record(cell: Cell): CellRecord {
    return this.#cells.get(cell.id) ?? firstRecord(cell);
  }
}

function firstRecord(cell: Cell): CellRecord {
  return { ...namesOf(cell), status: 'running', facts: null, counts: zeroCounts() };
}

import { compareText } from '../../core/order.js';
import type { Ending } from '../../results/schemas/ending.js';
import type { TestResult } from '../../results/schemas/test-result.js';
import type { TestStatus } from '../../results/test-status.js';
import { TEST_STATUSES } from '../../results/test-status.js';
import { type Run, readAllResults, type StoredCell } from './run-reader.js';

interface Column {
  /** One more than the status's position, and 0 for no result. */
  readonly statuses: number[];
  readonly ms: number[];
  readonly reasons: Map<number, string>;
  readonly endings: Map<number, Ending>;
}

/** Every result of a run, small enough to hold for the whole suite in many cells. Cells are in the record's order. */
export class ResultTable {
  /** Sorted. */
  readonly tests: readonly string[];
  readonly #rows: ReadonlyMap<string, number>;
  readonly #columns: readonly Column[];

  private constructor(rows: ReadonlyMap<string, number>, columns: readonly Column[]) {
    this.tests = [...rows.keys()].sort(compareText);
    this.#rows = rows;
    this.#columns = columns;
  }

  static read(run: Run): Promise<ResultTable> {
    return ResultTable.of(run.record.cells.map((cell) => ({ run, cell })));
  }

  static async of(parts: readonly StoredCell[]): Promise<ResultTable> {
    const rows = new Map<string, number>();
    const texts = new Map<string, string>();
    const columns: Column[] = [];
    for (const { run, cell } of parts) {
      const results = await readAllResults(run, cell);
      for (const { test } of results) if (!rows.has(test)) rows.set(test, rows.size);
      const filled = (value: number): number[] => Array<number>(rows.size).fill(value);
      const column: Column = { statuses: filled(0), ms: filled(-1), reasons: new Map(), endings: new Map() };
      for (const { test, status, ms, reason, ending } of results) {
        const row = rows.get(test) ?? 0;
        column.statuses[row] = TEST_STATUSES.indexOf(status) + 1;
        column.ms[row] = typeof ms === 'number' ? ms : -1;
        if (reason && !texts.has(reason)) texts.set(reason, reason);
        if (reason) column.reasons.set(row, texts.get(reason) ?? reason);
        // There are thousands of skips, and nothing asks how they ended.
        if (ending && status !== 'skipped') column.endings.set(row, ending);
      }
      columns.push(column);
    }
    return new ResultTable(rows, columns);
  }

  statusesOf(test: string): (TestStatus | undefined)[] {
    const row = this.#rows.get(test) ?? -1;
    return this.#columns.map(({ statuses }) => (statuses[row] ? TEST_STATUSES[statuses[row] - 1] : undefined));
  }

  /** The same as a character for each cell: the status's position, or `-`. */
  codesOf(test: string): string {
    const row = this.#rows.get(test) ?? -1;
    return this.#columns.map(({ statuses }) => (statuses[row] ? statuses[row] - 1 : '-')).join('');
  }

  /** The milliseconds of each test in one cell, or 0. */
  timesIn(cell: number): number[] {
    return this.tests.map((test) => Math.max(0, this.#columns[cell]?.ms[this.#rows.get(test) ?? -1] ?? 0));
  }

  /** The test's result in each cell. */
  resultsOf(test: string): (TestResult | undefined)[] {
    const row = this.#rows.get(test) ?? -1;
    return this.statusesOf(test).map((status, cell) => {
      const { ms: times, reasons, endings } = this.#columns[cell] as Column;
      const ms = times[row] ?? -1;
      return (
        status && { test, status, reason: reasons.get(row), ending: endings.get(row), ms: ms < 0 ? undefined : ms }
      );
    });
  }
}

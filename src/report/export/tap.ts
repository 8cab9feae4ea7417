import { isFailure } from '../../results/test-status.js';
import type { Run } from '../../store/read/run-reader.js';
import { jsonText, printable } from '../text.js';
import { obstaclesOf } from '../words/headline.js';
import { type ExportedResult, exportedResults, summaryOf } from './results.js';

/** One flat list, since few readers know subtests. The plan comes last, so that a cut-off file fails. */
export async function* formatTap(run: Run): AsyncGenerator<string> {
  let number = 0;
  yield 'TAP version 13\n';
  for (const { cell, title, message } of obstaclesOf(run.record)) {
    yield `not ok ${++number} - ${description(cell ? `${cell}: ${title}` : title)}\n${diagnostics({ message })}`;
  }
  for (const cell of run.record.cells) {
    yield (await exportedResults(run, cell)).map((result) => testPoint(++number, cell.id, result)).join('');
  }
  yield `1..${number}\n`;
}

function testPoint(number: number, cell: string, result: ExportedResult): string {
  const { test, status, reason, diff, mem } = result;
  const point = `ok ${number} - ${description(`${cell} ${test}`)}`;
  const why = reason ? ` ${description(reason)}` : '';
  if (status === 'skipped') return `${point} # SKIP${why}\n`;
  if (status === 'xfailed' || status === 'xleaked') return `not ${point} # TODO${why}\n`;
  if (!isFailure(status) && status !== 'missing')
    return `${point}\n${reason ? diagnostics({ status, message: reason }) : ''}`;
  return `not ${point}\n${diagnostics({ status, message: summaryOf(result), diff, mem })}`;
}

function description(text: string): string {
  return printable(text)
    .replace(/[\n\t\u2028\u2029]/g, ' ')
    .replace(/[\\#]/g, '\\$&');
}

/** A JSON string is YAML too, and stays on its line. */
function diagnostics(fields: Readonly<Record<string, string | undefined>>): string {
  const lines = Object.entries(fields).flatMap(([name, text]) =>
    text ? [`  ${name}: ${jsonText(printable(text))}\n`] : [],
  );
  return `  ---\n${lines.join('')}  ...\n`;
}

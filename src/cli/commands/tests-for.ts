import { EXIT } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import { paragraphs, rows } from '../../report/terminal/blocks.js';
import { type Paint, printable } from '../../report/text.js';
import { findTestsFor } from '../../workflow/tests-for.js';
import type { Context } from '../io.js';
import { present } from '../io.js';

const SHOWN = 30;

export interface TestsForFlags {
  readonly cell?: readonly string[];
  readonly all?: boolean;
  readonly json?: boolean;
}

export async function testsFor(place: string, flags: TestsForFlags, context: Context): Promise<number> {
  const found = await findTestsFor(place, { ...context, cell: flags.cell });
  const { functions, tests, cells, notes } = found;
  const shown = flags.all ? tests : tests.slice(0, SHOWN);
  const names = functions.map(({ name, path, line }) => `${name} (${path}:${line})`).join(', ');
  const lines = shown.map((one) => [
    one.test,
    one.cells.length < cells.length ? `only in ${one.cells.join(', ')}` : '',
  ]);
  const format = (paint: Paint): string =>
    paragraphs([
      paint(
        'bold',
        printable(`${count(tests.length, 'recorded test')} ${tests.length === 1 ? 'reaches' : 'reach'} ${names}`),
      ),
      rows(lines).join('\n'),
      tests.length > shown.length && `  and ${count(tests.length - shown.length, 'more test')}: add --all`,
      printable(notes.join('\n')),
    ]);
  await present(context, flags, format, found);
  return EXIT.passed;
}

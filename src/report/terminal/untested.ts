import type { FunctionReach } from '../../analysis/untested.js';
import { count, sample, share } from '../../core/text/quantity.js';
import { quoted } from '../../core/text/quote.js';
import type { RunRecord } from '../../results/schemas/run-record.js';
import { omittedFrom } from '../../results/verdict.js';
import { type Paint, printable } from '../text.js';
import { labelled, paragraphs, rows } from './blocks.js';

const SHOWN = 30;

export interface UntestedSource {
  readonly php: string;
  /** How many functions and methods there are, tested or not. */
  readonly total: number;
  readonly functions: readonly FunctionReach[];
}

export function formatUntested(
  record: RunRecord,
  sources: readonly UntestedSource[],
  all: boolean,
  paint: Paint,
): string {
  const first = sources.flatMap(({ functions }) => functions)[0];
  return paragraphs([
    ...sources.flatMap(({ php, total, functions }) => {
      const never = functions.filter(({ calls }) => calls === 0).length;
      const partly =
        functions.length > never ? `, and ${(functions.length - never).toLocaleString('en-US')} more only in part` : '';
      const shown = all ? functions : functions.slice(0, SHOWN);
      const [head = '', ...lines] = rows([['Lines', 'Source', 'Function'], ...shown.map(rowOf)]);
      return [
        paint(
          'bold',
          printable(`No test reaches ${share({ hit: never, found: total })} functions and methods of ${php}${partly}`),
        ),
        shown.length > 0 && [paint('dim', head), ...lines].join('\n'),
        functions.length > shown.length &&
          `  and ${count(functions.length - shown.length, 'more function')}: add --all`,
      ];
    }),
    labelled([
      ['Note', record.tests.length > 0 && `This run had only ${sample(record.tests)}. Other tests may reach more.`],
      ['Note', record.rerunOf && 'This run only repeated failures.'],
      ['Note', record.cells.some((cell) => omittedFrom(cell) > 0) && 'This run left tests out. They may reach more.'],
      ['Note', record.status === 'incomplete' && 'This run is incomplete, so some of its tests are not counted.'],
      ['Next', first && `phpmatrix scaffold ${quoted(first.name)}`],
    ]),
  ]);
}

function rowOf({ name, signature, aliases, unreached, lines, calls, path, line }: FunctionReach): string[] {
  const also = aliases.length > 0 ? `, also ${sample(aliases)}` : '';
  return [
    calls > 0 ? `${unreached} of ${lines}` : String(unreached),
    `${path}:${line}`,
    (signature ?? `${name}()`) + also,
  ];
}

import { isUtf8 } from 'node:buffer';
import type { Evaluation, OutputGroup } from '../../analysis/causes/output-groups.js';
import { describeCause } from '../../analysis/causes/traits.js';
import { count } from '../../core/text/quantity.js';
import { type Paint, printable } from '../text.js';
import { describeCandidates } from '../words/causes.js';
import { barred, errorBlocks, paragraphs } from './blocks.js';

/** Each distinct output once, under the cells that gave it. */
export function formatEvaluation({ groups, errors }: Evaluation, paint: Paint): string {
  const cells = count(groups.flatMap((group) => group.cells).length, 'cell');
  const headline =
    groups.length === 1 ? `The same result in ${cells}` : `${groups.length} different results in ${cells}`;
  // Otherwise two groups would look alike.
  const endsMatter =
    new Set(groups.map(({ output }) => output.toString('latin1').trimEnd())).size <
    new Set(groups.map(({ output }) => output.toString('latin1'))).size;
  return paragraphs([
    errors.length > 0 && paint('bold', paint('red', `INCOMPLETE: ${count(errors.length, 'cell')} did not run it`)),
    groups.length > 0 && paint('bold', headline),
    ...groups.map((group) => groupBlock(group, endsMatter, paint)),
    ...errorBlocks(errors, paint),
  ]);
}

function groupBlock(
  { cells, output, exitCode, reason, cause, candidates }: OutputGroup,
  endsMatter: boolean,
  paint: Paint,
): string {
  const where = cause ? `where ${describeCause(cause)}` : candidates && describeCandidates(candidates);
  const ending = reason ?? (exitCode === 0 ? undefined : `exit code ${exitCode}`);
  const text = isUtf8(output)
    ? output.toString()
    : output.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
  const shown = printable(endsMatter ? JSON.stringify(text) : text.replace(/\n$/, ''));
  return [
    paint('bold', cells.join(', ')) + (where ? `, ${printable(where)}` : ''),
    ...(output.length > 0 ? barred(shown.split('\n'), paint) : [paint('dim', '  no output')]),
    ...(ending ? [`  ${paint('red', ending)}`] : []),
  ].join('\n');
}

import { resolve } from 'node:path';
import { quoted } from '../core/quote.js';
import { matrixPath } from '../matrix/definition.js';
import { findReadyMade } from '../matrix/ready-made.js';
import { parseSourceSpec } from '../matrix/source-spec.js';
import type { Invocation } from '../store/record.js';
import { shownPath } from './blocks.js';

/** The command that opens a shell in a cell of a run, from `cwd`. It has the flags that the cell's id does not imply. */
export function shellCommand(cell: string, invocation: Invocation | undefined, cwd: string): string {
  const { cwd: from = cwd, file, php, mode, ext, service, distro } = invocation ?? {};
  const located = (value: string): string => {
    const spec = parseSourceSpec(value, from);
    return 'path' in spec && from !== cwd ? spec.path : value;
  };
  const flags = {
    '-f': file && (matrixPath(file, from) === findReadyMade(file) ? file : shownPath(resolve(from, file), cwd)),
    '--php': php?.map(located).join(),
    '--mode': mode?.join(),
    '--ext': ext?.join(),
    '--service': service?.join(),
    '--distro': distro,
  };
  const words = Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [flag, quoted(value)]));
  return ['phpmatrix shell', cell, ...words].join(' ');
}

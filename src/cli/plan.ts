import { EXIT } from '../core/error.js';
import { count } from '../core/quantity.js';
import { namesOf } from '../matrix/cells.js';
import { loadMatrix } from '../matrix/definition.js';
import { DEFAULT_DISTRO } from '../matrix/distros.js';
import { leftOutLines, paragraphs } from '../report/blocks.js';
import { painter, printable, table } from '../report/text.js';
import { planCells } from '../run/plan.js';
import { type Context, printJson } from './io.js';
import type { SelectorFlags } from './options.js';

export async function plan(flags: SelectorFlags & { readonly json?: boolean }, context: Context): Promise<number> {
  const { cwd, settings, signal, stdout } = context;
  const matrix = await loadMatrix({ ...flags, cwd });
  const planned = await planCells(matrix, { settings, signal });
  const leftOut = planned.flatMap((cell) => (cell.leftOut ? [{ ...namesOf(cell), reason: cell.leftOut }] : []));
  const cells = planned
    .filter((cell) => !cell.leftOut)
    .map((cell) => ({
      ...namesOf(cell),
      extensions: cell.extensions,
      compile: cell.target.id,
      unlessVersion: cell.unlessVersion,
      limits: cell.limits,
      distro: cell.target.build.image ? undefined : cell.target.distro,
      image: cell.target.build.image,
      noCoverage: matrix.coverage.enabled ? cell.target.build.noCoverage : undefined,
    }));
  const tests = matrix.tests.values;
  const services = matrix.services.map(({ name }) => name);
  if (flags.json) {
    printJson(context, { cells, leftOut, tests, services, coverage: matrix.coverage.enabled, timeout: matrix.timeout });
    return EXIT.passed;
  }

  const rows = cells.map(({ id, source, arch, build, mode, unlessVersion, limits, noCoverage }) => {
    const notes = [
      unlessVersion.length > 0 && `left out if its version is ${unlessVersion.join(' or ')}`,
      ...limits.map(
        ({ versions, reason }) => `left out if ${versions ? `its version is ${versions}` : 'emulated'}: ${reason}`,
      ),
      noCoverage && 'no coverage',
    ];
    return [id, source, arch, build, mode, notes.filter(Boolean).join('; ')];
  });
  const text = paragraphs([
    `${count(cells.length, 'cell')}, ${count(new Set(cells.map(({ compile }) => compile)).size, 'build')}`,
    rows.length > 0 && table([['cell', 'source', 'arch', 'build', 'mode', ''], ...rows]),
    leftOutLines({ leftOut }, painter(false)),
    table([
      ['Tests', tests.join(', ') || "PHP's whole suite"],
      ['Extensions', matrix.extensions.toSorted().join(', ') || 'none beyond --disable-all'],
      ...(services.length > 0 ? [['Services', services.join(', ')]] : []),
      ...(matrix.distro === DEFAULT_DISTRO ? [] : [['Distro', matrix.distro]]),
    ]),
  ]);
  stdout.write(printable(text));
  return EXIT.passed;
}

import { EXIT } from '../../core/error.js';
import { count } from '../../core/text/quantity.js';
import { namesOf } from '../../matrix/cells.js';
import { loadMatrix, type Selectors } from '../../matrix/definition/load.js';
import { originOf } from '../../matrix/source-spec.js';
import { DEFAULT_DISTRO } from '../../matrix/tables/distros.js';
import { leftOutLines, paragraphs } from '../../report/terminal/blocks.js';
import { painter, printable, table } from '../../report/text.js';
import { planCells } from '../../runtime/plan-cells.js';
import { type Context, printJson } from '../io.js';
import type { PipelineFlags } from '../parts/plan-pipeline.js';

export type PlanFlags = Omit<Selectors, 'cwd'> & PipelineFlags & { readonly json?: boolean };

export async function plan(flags: PlanFlags, context: Context): Promise<number> {
  const { cwd, settings, signal, stdout } = context;
  const matrix = await loadMatrix({ ...flags, cwd });
  if ([flags.format, flags.shards, flags.durations, flags.image].some((flag) => flag !== undefined))
    return (await import('../parts/plan-pipeline.js')).planPipeline(matrix, flags, context);
  const warn = (message: string): void => void context.stderr.write(`warning: ${printable(message)}\n`);
  const planned = await planCells(matrix, { settings, signal, warn });
  for (const note of matrix.subject?.notes ?? []) warn(note);
  const leftOut = planned.flatMap((cell) => (cell.leftOut ? [{ ...namesOf(cell), reason: cell.leftOut }] : []));
  const cells = planned
    .filter((cell) => !cell.leftOut)
    .map((cell) => ({
      ...namesOf(cell),
      extensions: cell.extensions,
      compile: cell.target.id,
      unlessVersion: cell.unlessVersion,
      limits: cell.limits,
      origin: originOf(cell.target.source),
      distro: cell.target.build.image || originOf(cell.target.source) === 'image' ? undefined : cell.target.distro,
      image: cell.target.build.image,
      engine: matrix.engines?.[cell.target.platform.arch]?.host,
      noCoverage: matrix.coverage.enabled ? cell.target.build.noCoverage : undefined,
    }));
  const tests = matrix.tests.values;
  const { subject } = matrix;
  const suites = subject?.suites.map((suite) => ({
    name: suite.name,
    runs: suite.kind === 'phpt' ? `.phpt files in ${suite.paths.join(', ')}` : suite.command,
  }));
  const modules = [...(subject?.needs ?? []), ...(subject?.extension ? [subject.extension] : [])].map(
    ({ name }) => name,
  );
  const services = matrix.services.map(({ name }) => name);
  if (flags.json) {
    printJson(context, {
      cells,
      leftOut,
      tests,
      suites,
      extension: subject?.extension?.name,
      services,
      coverage: matrix.coverage.enabled,
      timeout: matrix.timeout,
    });
    return EXIT.passed;
  }

  const rows = cells.map(({ id, source, arch, build, mode, unlessVersion, limits, noCoverage, engine }) => {
    const notes = [
      unlessVersion.length > 0 && `left out if its version is ${unlessVersion.join(' or ')}`,
      ...limits.map(
        ({ versions, lacks, reason }) =>
          `left out if ${lacks ? `its source lacks ${lacks}` : versions ? `its version is ${versions}` : 'emulated'}: ${reason}`,
      ),
      noCoverage && 'no coverage',
      engine && `on ${engine}`,
    ];
    return [id, source, arch, build, mode, notes.filter(Boolean).join('; ')];
  });
  const text = paragraphs([
    `${count(cells.length, 'cell')}, ${count(new Set(cells.map(({ compile }) => compile)).size, 'build')}`,
    rows.length > 0 && table([['cell', 'source', 'arch', 'build', 'mode', ''], ...rows]),
    leftOutLines({ leftOut }, painter(false)),
    table([
      ['Tests', tests.join(', ') || (suites ? 'those of every suite' : "PHP's whole suite")],
      ...(suites ?? []).map(({ name, runs }) => ['Suite', `${name}: ${runs.trim().replaceAll('\n', '; ')}`]),
      ...(modules.length > 0 ? [['phpize', modules.join(', ')]] : []),
      ...(subject?.install ? [['Install', subject.install.command]] : []),
      [
        'Extensions',
        [
          ...new Set([
            ...matrix.extensions,
            ...(subject?.extensions ?? []),
            ...(subject?.optional ?? []),
            ...(subject?.outside ?? []).map(({ name }) => name),
          ]),
        ]
          .sort()
          .join(', ') ||
          (matrix.followsTests && tests.length > 0 ? 'those that the named tests need' : 'none beyond --disable-all'),
      ],
      ...(services.length > 0 ? [['Services', services.join(', ')]] : []),
      ...(matrix.distro === DEFAULT_DISTRO ? [] : [['Distro', matrix.distro]]),
    ]),
  ]);
  stdout.write(printable(text));
  return EXIT.passed;
}

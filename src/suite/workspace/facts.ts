import { indent, PhpMatrixError } from '../../core/error.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import type { Cell } from '../../matrix/cells.js';
import { describeSpec, sourceInstead } from '../../matrix/source-spec.js';
import { EXTENSIONS } from '../../matrix/tables/extensions.js';
import { describeExit } from '../../results/ending-words.js';
import type { BinaryFacts } from '../../results/schemas/facts.js';
import type { Workspace } from './workspace.js';
import { directCommand } from './workspace.js';

const PROBE_SECONDS = 120;

const NAMES = [
  'version',
  'intSize',
  'endian',
  'zts',
  'debug',
  'libc',
  'emulated',
  'extensions',
  'opcache',
  'jit',
] as const;

/** Reads the output of `images/test/facts.sh` and `facts.php`. */
export function parseFacts(output: string): BinaryFacts {
  const said = new Map(output.split('\n').map((line) => line.split('\t') as [string, string | undefined]));
  const value = (name: string): string => said.get(name) ?? '';
  if (NAMES.some((name) => value(name) === '')) {
    throw new PhpMatrixError(
      'suite',
      `the built PHP cannot run a simple script\n${indent(output.trim().slice(0, 2000))}`,
    );
  }
  return {
    version: value('version'),
    intSize: Number(value('intSize')),
    endian: value('endian') === 'big' ? 'big' : 'little',
    zts: value('zts') === '1',
    debug: value('debug') === '1',
    libc: value('libc'),
    emulated: value('emulated') === '1',
    extensions: value('extensions').split(',').sort(),
    opcache: value('opcache') === '1',
    jit: value('jit') === '1',
    jitKind: value('jitKind') || undefined,
    ...(said.has('sapis') && {
      fileCache: value('fileCache') === '1',
      repeat: output.includes('Finished execution, repeating...'),
      valgrind: value('valgrind') === '1',
      werror: value('werror') === '1',
      sapis: value('sapis').split(','),
    }),
    ...Object.fromEntries(
      (['largeFiles', 'fileCacheOnly', 'observer'] as const).flatMap((name) =>
        said.has(name) ? [[name, value(name) === '1']] : [],
      ),
    ),
    distro: said.get('distro'),
    ...(said.has('producer') && compilerFacts(value('producer'))),
  };
}

function compilerFacts(producer: string): Pick<BinaryFacts, 'compiler' | 'optimised' | 'asan' | 'ubsan' | 'msan'> {
  const words = producer.split(' ');
  const sanitizers = words.flatMap((word) => /^-fsanitize=(.*)/.exec(word)?.[1]?.split(',') ?? []);
  return {
    compiler: producer.includes('clang version') ? 'clang' : 'gcc',
    optimised: (words.findLast((word) => word.startsWith('-O')) ?? '-O0') !== '-O0',
    asan: sanitizers.includes('address'),
    ubsan: sanitizers.includes('undefined'),
    msan: sanitizers.includes('memory'),
  };
}

/** Throws unless the binary is what the cell's id promises. */
export function verifyFacts(
  facts: BinaryFacts,
  { target: { platform, build, source, optional }, mode, extensions }: Cell,
): void {
  const isSapi = (name: string): boolean => EXTENSIONS[name]?.sapi === true;
  const absent = extensions.filter(
    (name) => !isSapi(name) && !facts.extensions.includes(name) && !optional?.includes(name),
  );
  const shown = {
    ...facts,
    musl: facts.libc === 'musl',
    clang: facts.compiler === 'clang',
    release: facts.optimised ?? source.kind === 'installed',
  };
  const flagged = (['zts', 'debug'] as const).filter((name) => build.configure.includes(`--enable-${name}`));
  const problems = [
    facts.intSize !== platform.intSize &&
      `its integers have ${facts.intSize} bytes, but those of ${platform.arch} have ${platform.intSize}`,
    facts.endian !== platform.endian &&
      `it is ${facts.endian}-endian, but ${platform.arch} is ${platform.endian}-endian`,
    ...[...new Set([...flagged, ...build.kinds])].map(
      (name) => !shown[name] && `it is not ${name === 'asan' ? 'an' : 'a'} ${name} build`,
    ),
    ...extensions.filter(isSapi).map((name) => !facts.sapis?.includes(name) && `it has no ${name}`),
    absent.length > 0 && `it did not load ${absent.join(', ')}`,
    ...mode.proves.map((name) => !facts[name] && `${name} is not on in PHP ${facts.version} on ${platform.arch}`),
    mode.name === 'opcache' && facts.jit && 'its JIT is on',
    facts.jitKind !== undefined &&
      mode.jitKind !== undefined &&
      facts.jitKind !== mode.jitKind &&
      `its JIT is not the ${mode.jitKind} one`,
  ].filter((problem) => problem !== false);
  if (problems.length === 0) return;
  const hint =
    source.kind === 'installed'
      ? `${describeSpec(source)} is as it is. For a build from source, use ${sourceInstead(facts.version)}.`
      : "Check the build's flags and the mode's settings, or exclude this cell.";
  throw new PhpMatrixError(
    'suite',
    `the ${source.kind === 'installed' ? '' : 'built '}PHP is not what this cell promises: ${problems.join('; ')}`,
    hint,
  );
}

export async function probeFacts(workspace: Workspace): Promise<BinaryFacts> {
  const { container, env } = workspace;
  const php = [...directCommand(workspace), '-d', 'open_basedir=', '-d', 'disable_functions='];
  const probe = [`${SCRIPTS_DIR}/facts.sh`, workspace.php.programs.cli, ...php, `${SCRIPTS_DIR}/facts.php`];
  const command = ['timeout', '-sKILL', String(PROBE_SECONDS), ...probe];
  let output = '';
  try {
    for await (const { data } of container.exec(command, { env })) output += data.toString();
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    const message = `the built PHP cannot run a simple script: it ${describeExit(error.status)}\n${indent(output.trim().slice(0, 2000))}`;
    throw new PhpMatrixError(error.status === 137 ? 'engine' : 'suite', message);
  }
  return { ...parseFacts(output), origin: workspace.php.origin };
}

/** The binary's facts, unless they are not what the cell promises. */
export async function provenFacts(workspace: Workspace, cell = workspace.cell): Promise<BinaryFacts> {
  const facts = await probeFacts(workspace);
  verifyFacts(facts, cell);
  return facts;
}

import { indent, PhpMatrixError } from '../../core/error.js';
import { CommandFailed } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import { parseReflection, type Reflection } from '../../functions/reflection.js';
import type { Workspace } from './workspace.js';
import { UNCOUNTED } from './workspace.js';

const SECONDS = 300;

/** Asks the built PHP for its functions and classes, outside the cell's mode and its coverage. */
export async function reflect({
  container,
  php: { programs, extensionFolder },
  modules,
  loaderOf,
}: Workspace): Promise<Reflection> {
  const loads = modules.flatMap((name) => ['-d', `${loaderOf(name)}=${UNCOUNTED}${extensionFolder}/${name}.so`]);
  const php = [UNCOUNTED + programs.cli, '-n', '-d', 'output_buffering=65536', ...loads];
  const command = ['timeout', '-sKILL', String(SECONDS), ...php, `${SCRIPTS_DIR}/reflect.php`];
  try {
    return parseReflection(await container.run(command, { env: { ASAN_OPTIONS: 'detect_leaks=0' } }));
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    throw new PhpMatrixError('suite', `the built PHP cannot list its functions\n${indent(error.output.slice(-500))}`);
  }
}

import { imageFiles, plainFiles } from '../engine/archive.js';
import { PROJECT_DIR, SCRIPTS_DIR, TEST_DIR } from '../engine/layout.js';
import { attemptAllTests } from '../runtime/attempts.js';
import type { BuiltCell, CellRuntime } from '../runtime/cell-runtime.js';
import { iniLine } from '../suite/workspace/project.js';
import { directEnv, type Workspace } from '../suite/workspace/workspace.js';

const CAPTURED = `${SCRIPTS_DIR}/captured`;

/** Adds the scripts of `images/debug` to a container, and gives the environment that they need. */
export async function addDebugTools(
  workspace: Workspace,
  cell: string,
  emulated: boolean,
): Promise<Record<string, string>> {
  const ini = plainFiles([['php.ini', workspace.settings.map(iniLine).join('')]]);
  await workspace.container.upload(SCRIPTS_DIR, [...(await imageFiles('debug')), ...ini]);
  // The shell's hints name it there.
  await workspace.runner().catch(() => {});
  const folder = workspace.project ? PROJECT_DIR : TEST_DIR;
  return {
    ...directEnv(workspace),
    TEST_PHP_EXECUTABLE: workspace.php.programs.cli,
    ...(workspace.php.programs.cgi && { TEST_PHP_CGI_EXECUTABLE: workspace.php.programs.cgi }),
    PHPMATRIX_FOLDER: folder,
    PHPMATRIX_CELL: cell,
    PHPMATRIX_EMULATED: emulated ? '1' : '',
  };
}

/** Has the runner set a test up for rerun.sh, in an equipped container. Gives `false` if it never got to the script. */
export async function captureTest(
  runtime: CellRuntime,
  built: BuiltCell,
  workspace: Workspace,
  path: string,
): Promise<boolean> {
  await workspace.container.run(['rm', '-rf', CAPTURED]);
  await attemptAllTests(runtime, built, workspace, { tests: new Map([[path, path]]), capture: true });
  return (await workspace.container.run(['find', SCRIPTS_DIR, '-path', `${CAPTURED}/command`])) !== '';
}

/** The C stack at which the captured test crashes, unless it does not crash under gdb. */
export async function backtraceOf(
  { container }: Workspace,
  env: Record<string, string>,
  timeout: number,
): Promise<string | undefined> {
  const output = await container.run([`${SCRIPTS_DIR}/backtrace.sh`, String(timeout + 30)], { env });
  const frames = output.split('\n').filter((line) => /^(#\d+ |\(More stack frames)/.test(line));
  return frames.join('\n').replace(/ at \/build\//g, ' at ') || undefined;
}

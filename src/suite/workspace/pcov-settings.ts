import { MODULES_DIR, PROJECT_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import type { Cell } from '../../matrix/cells.js';
import type { PhpInstallation } from '../../php/installation.js';
import type { Subject } from '../../project/subject.js';

export interface Measured {
  readonly php: PhpInstallation;
  readonly cell: Cell;
}

export function whyPhpIsNotMeasured({ php, cell }: Measured): string | undefined {
  return (
    php.noCoverage ?? (php.measuresPhp && cell.mode.proves.includes('jit') ? 'pcov would turn the JIT off' : undefined)
  );
}

export function isMeasuring(workspace: Measured): boolean {
  return workspace.php.measuresPhp === true && !whyPhpIsNotMeasured(workspace);
}

/** What makes each PHP that a suite starts leave its counts. */
export function measuringSettings(workspace: Measured, { phpCode = [] }: Subject): string[] {
  if (!isMeasuring(workspace)) return [];
  return [
    ...(workspace.php.hasSparePcov ? [`extension=${MODULES_DIR}/pcov.so`] : []),
    'pcov.enabled=1',
    `pcov.directory=${PROJECT_DIR}/${commonStart(phpCode)}`,
    `auto_prepend_file=${SCRIPTS_DIR}/coverage-start.php`,
  ];
}

/** pcov takes its folder for the start of a path. Its pcov.exclude would reset preg_last_error() whenever a file is loaded. */
function commonStart([first = '', ...others]: readonly string[]): string {
  let start = first === '.' ? '' : first;
  while (!others.every((path) => path.startsWith(start))) start = start.slice(0, -1);
  return start;
}

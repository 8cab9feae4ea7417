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
export function measuringSettings(workspace: Measured, { vendor }: Subject): string[] {
  if (!isMeasuring(workspace)) return [];
  return [
    ...(workspace.php.hasSparePcov ? [`extension=${MODULES_DIR}/pcov.so`] : []),
    ...[
      'pcov.enabled=1',
      `pcov.directory=${PROJECT_DIR}`,
      `pcov.exclude=~^${PROJECT_DIR}/(${vendor.replace(/\W/g, '.')}|tests?)/~`,
    ],
    `auto_prepend_file=${SCRIPTS_DIR}/coverage-start.php`,
  ];
}

// The lines of a project's PHP code that its suites run. pcov counts, and images/project/coverage-*.php do the rest.

import { Readable } from 'node:stream';
import { parseLcov } from '../../coverage/lcov/reader.js';
import type { Coverage } from '../../coverage/model.js';
import { MODULES_DIR, PROJECT_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import { isBelow } from '../../project/listing.js';
import { measuredSuites } from '../../project/subject.js';
import { isMeasuring } from './pcov-settings.js';
import type { Workspace } from './workspace.js';
import { UNCOUNTED } from './workspace.js';

/** The tests and tools that lie among a project's own code. */
const NOT_CODE = /(^|\/)(tests?|spec|docs?|examples?|fixtures|stubs|benchmarks?)\/|\.stub\.php$|(^|\/)\.[^/]*$/i;

export async function readPhpCoverage(workspace: Workspace, keeps: (path: string) => boolean): Promise<Coverage> {
  const { project, container, php } = workspace;
  if (!project || !isMeasuring(workspace) || !measuredSuites(project.subject).some((suite) => project.ran.has(suite)))
    return new Map();
  const { phpCode = [] } = project.subject;
  const files = [...project.tree.inputs.keys()].filter(
    (path) =>
      path.endsWith('.php') && keeps(path) && !NOT_CODE.test(path) && phpCode.some((folder) => isBelow(folder, path)),
  );
  const tokenizer = workspace.modules.includes('tokenizer') ? ['-d', `extension=${MODULES_DIR}/tokenizer.so`] : [];
  const command = [
    UNCOUNTED + php.programs.cli,
    '-n',
    '-d',
    'memory_limit=-1',
    '-d',
    'display_errors=stderr',
    ...tokenizer,
    `${SCRIPTS_DIR}/coverage-report.php`,
  ];
  const tracefile = await container.run(command, { cwd: PROJECT_DIR, input: Readable.from([files.join('\0')]) });
  return tracefile === '' ? new Map() : parseLcov(tracefile, 'the coverage of PHP code');
}

// Asks the build in a container about its objects.

import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { oncePerKey } from '../../core/async/once.js';
import { groupBy } from '../../core/order.js';
import { CommandFailed } from '../../engine/container.js';
import { BUILD_DIR, PROJECT, SCRIPTS_DIR } from '../../engine/layout.js';
import type { BuildQuestions } from '../../impact/changes.js';
import type { CompiledFunction } from '../../impact/test-map.js';
import type { Workspace } from './workspace.js';

function folderOf({ project }: Workspace): string {
  return project ? `${BUILD_DIR}/${PROJECT}` : BUILD_DIR;
}

/** A shared module's object lies one folder deeper than its list of headers. */
function objectAt(path: string): string {
  return posix
    .normalize(path)
    .replace(/(^|\/)\.libs\//, '$1')
    .replace(/\.(o|dep)$/, '');
}

/** With `index`, the container also begins to record them, in this order. */
export async function listFunctions(workspace: Workspace, command: 'list' | 'index'): Promise<CompiledFunction[]> {
  const folder = folderOf(workspace);
  const script = `find "$1" -name '*.gcno' | LC_ALL=C sort | ${SCRIPTS_DIR}/tally ${command}`;
  const lines = (await workspace.container.run(['sh', '-c', script, 'sh', folder])).split('\n').filter(Boolean);
  const once = new Map<string, string>();
  const fromRoot = (path: string): string => {
    if (!once.has(path)) once.set(path, posix.relative(folder, posix.resolve(folder, path)));
    return once.get(path) as string;
  };
  return lines.map((text) => {
    const [object = '', source = '', name = '', line, end] = text.split('\t');
    return { object: objectAt(fromRoot(object)), path: fromRoot(source), name, line: Number(line), end: Number(end) };
  });
}

export function questionsAbout(workspace: Workspace, known?: readonly CompiledFunction[]): BuildQuestions {
  const ask = async (script: string, input?: Readable): Promise<string[]> =>
    (await workspace.container.run(['sh', '-c', script], { cwd: folderOf(workspace), input }))
      .split('\n')
      .filter(Boolean);
  const [functions, users] = [
    oncePerKey<readonly CompiledFunction[]>(),
    oncePerKey<Map<string, string[]> | undefined>(),
  ];
  const readUsers = async (): Promise<Map<string, string[]>> => {
    const lines = await ask(`find . -name '*.o' -not -path '*/tests/*' -exec nm -A -P -g {} +`);
    const symbols = lines
      .map((line) => line.split(/:? /, 3))
      .map(([path = '', name, type = '']) => ({ path, name, type }));
    const wanted = groupBy(
      symbols.filter(({ type }) => type === 'U'),
      ({ name }) => name,
    );
    const data = groupBy(
      symbols.filter(({ type }) => /^[BCDGRSV]$/.test(type)),
      ({ path }) => objectAt(path),
    );
    return new Map(
      [...data].map(([object, own]) => [
        object,
        own.flatMap(({ name }) => wanted.get(name) ?? []).map(({ path }) => objectAt(path)),
      ]),
    );
  };
  return {
    functions: () => functions('', async () => known ?? listFunctions(workspace, 'list')),
    // By name alone, since one header has many paths.
    async objects(names) {
      const script = `set -- $(find . -name '*.dep' -not -path '*/tests/*'); [ $# = 0 ] || { printf '%s\\n' "$@"; grep -oHF -f - "$@"; }; true`;
      const input = Readable.from([names.map((name) => `/${name}\n`).join('')]);
      const found = (await ask(script, input)).map((line) => line.split(':/'));
      const byObject = groupBy(found, ([path = '']) => objectAt(path));
      return new Map(
        [...byObject].map(([object, own]) => [
          object,
          own.flatMap(([, found]) => names.filter((name) => found?.startsWith(name))),
        ]),
      );
    },
    usersOfData: () =>
      users('', () =>
        readUsers().catch((error: unknown) => (error instanceof CommandFailed ? undefined : Promise.reject(error))),
      ),
  };
}

// Our side of images/tools/tally.h.

import { linesOf } from '../../core/text/lines.js';
import { MODULES_DIR, SCRIPTS_DIR, TEST_DIR } from '../../engine/layout.js';
import { type CompiledFunction, hasBit, rowSize } from '../../impact/test-map.js';
import { listFunctions } from './build-questions.js';
import type { Workspace } from './workspace.js';

/** A process that is killed writes no counters. */
const KILLERS = ['zif_proc_terminate', 'zif_posix_kill'];

/** From now on, the container notes which of these functions each process enters. */
export async function startTally(workspace: Workspace): Promise<CompiledFunction[]> {
  const { container, php, project } = workspace;
  const functions = await listFunctions(workspace, 'index');
  const programs = project ? [] : Object.values(php.programs);
  await container.run(['sh', '-c', `${SCRIPTS_DIR}/tally redirect "$@" ${MODULES_DIR}/*.so`, 'sh', ...programs]);
  return functions;
}

/** Gives the counters back to gcov, and for each test that is known whole, by its path in the tree, what it entered. */
export function finishTally(
  { container, project }: Workspace,
  functions: readonly CompiledFunction[],
): Promise<Map<string, Uint8Array>> {
  const log = container.stdout(['sh', '-c', `cd ${SCRIPTS_DIR} && ./tally finish && cat tally.log`]);
  return readTally(linesOf(log, 1 << 20), functions, project !== undefined);
}

/**
 * A process that is no test's own script counts for every script that was running and had children. In a project
 * nothing shows whether a child was killed, so no test with one is known whole.
 */
export async function readTally(
  lines: AsyncIterable<string> | Iterable<string>,
  functions: readonly Pick<CompiledFunction, 'name'>[],
  isProject: boolean,
): Promise<Map<string, Uint8Array>> {
  const running = new Map<string, { test: string; own?: Buffer; others: Buffer[] }>();
  const entered = new Map<string, Uint8Array>();
  const unsure = new Set<string>();
  for await (const line of lines) {
    const [kind, pid = '', text = ''] = line.split('\t');
    const script = running.get(pid);
    if (kind === 'START') running.set(pid, { test: text.replace(`${TEST_DIR}/`, ''), others: [] });
    if (kind === 'RAN') {
      const bits = Buffer.from(text, 'hex');
      if (script) script.own = bits;
      else for (const { others } of running.values()) others.push(bits);
    }
    if (kind !== 'END' || !script) continue;
    running.delete(pid);
    if (!script.own || text === 'unsure' || (isProject && text === 'children')) unsure.add(script.test);
    const row = entered.get(script.test) ?? new Uint8Array(rowSize(functions));
    for (const bits of [script.own ?? [], ...(text === 'alone' ? [] : script.others)])
      for (let at = 0; at < row.length; at++) row[at] = (row[at] ?? 0) | (bits[at] ?? 0);
    entered.set(script.test, row);
  }
  for (const { test } of running.values()) unsure.add(test);
  const killers = [...functions.entries()].flatMap(([at, { name }]) => (KILLERS.includes(name) ? at : []));
  return new Map([...entered].filter(([test, bits]) => !unsure.has(test) && !killers.some((at) => hasBit(bits, at))));
}

import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { main } from '../cli/program.js';
import { tempFolder } from './folders.js';
import { OFFLINE } from './offline.js';

/** Runs a command line in this process. */
export async function phpmatrixWith(
  { cwd, env, input }: { cwd: string; env?: NodeJS.ProcessEnv; input?: string | Buffer },
  ...args: string[]
) {
  const [stdin, stdout, stderr] = [new PassThrough().end(input), new PassThrough(), new PassThrough()];
  const [out, err] = [text(stdout), text(stderr)];
  const all = { ...OFFLINE, PHPMATRIX_CACHE: tempFolder(), ...env };
  const code = await main(args, { stdin, stdout, stderr, cwd, env: all, signal: new AbortController().signal });
  for (const stream of [stdout, stderr]) stream.end();
  return { code, out: await out, err: await err };
}

export function phpmatrix(cwd: string, ...args: string[]) {
  return phpmatrixWith({ cwd }, ...args);
}

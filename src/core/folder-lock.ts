import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readCachedJson, writeAtomically } from './atomic-file.js';
import { keyOf } from './digest.js';
import { errnoOf, PhpMatrixError } from './error.js';

interface Claim {
  readonly pid: number;
  /** Where the pid means something: this boot of this machine, in this container. */
  readonly realm: string;
  /** Tells the process from a later one with its pid. */
  readonly birth?: string;
  readonly since: string;
  readonly beat: number;
}

const CLAIM = /^\.lock-\w+\.json$/;
const BEAT_MS = 5000;
const SILENCE_MS = 60_000;
const TRIES = 4;

/**
 * Has a folder to itself for as long as `work` takes, or throws. Everyone files a claim and then looks for others, so
 * removing a dead claim cannot race with a new one. A claim from this machine lives as long as its process, even a
 * suspended one. Any other lives while its heartbeat goes on. `check` throws if ours has been taken for dead.
 */
export async function withFolderLock<T>(
  folder: string,
  signal: AbortSignal,
  work: (check: () => void) => Promise<T>,
): Promise<T> {
  const name = `.lock-${randomBytes(6).toString('hex')}.json`;
  const path = join(folder, name);
  const own = { pid: process.pid, realm: realm(), birth: birthOf(process.pid), since: new Date().toISOString() };
  const claim = (): string => JSON.stringify({ ...own, beat: Date.now() });
  const heart = setInterval(() => writeFile(path, claim(), { flag: 'r+' }).catch(() => {}), BEAT_MS);
  const check = (): void => {
    if (!existsSync(path)) throw new PhpMatrixError('store', `another process has taken over ${folder}`);
  };
  try {
    for (let tries = 1; ; tries++) {
      await writeAtomically(path, claim());
      const rival = await liveRival(folder, name, signal);
      if (!rival) return await work(check);
      // Two that came at once both step back.
      await rm(path, { force: true });
      if (tries === TRIES) {
        const who = `process ${rival.pid}${rival.realm === own.realm ? '' : ' of another machine'}`;
        throw new PhpMatrixError(
          'store',
          `${folder} is in use by ${who}, since ${rival.since}`,
          'Wait for it, or end it.',
        );
      }
      await sleep(Math.random() * 200, undefined, { signal });
    }
  } finally {
    clearInterval(heart);
    await rm(path, { force: true }).catch(() => {});
  }
}

async function liveRival(folder: string, own: string, signal: AbortSignal): Promise<Claim | undefined> {
  for (const name of (await readdir(folder)).filter((one) => CLAIM.test(one) && one !== own)) {
    const path = join(folder, name);
    const claim = await readCachedJson<Claim>(path);
    if (claim && (claim.realm === realm() ? isRunning(claim) : await isBeating(path, claim, signal))) return claim;
    await rm(path, { force: true });
  }
  return undefined;
}

function isRunning({ pid, birth }: Claim): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errnoOf(error) !== 'EPERM') return false;
  }
  const actual = birthOf(pid);
  return actual === undefined || actual === birth;
}

async function isBeating(path: string, { beat }: Claim, signal: AbortSignal): Promise<boolean> {
  const deadline = Math.min(beat, Date.now()) + SILENCE_MS;
  while (Date.now() < deadline && existsSync(path)) {
    await sleep(250, undefined, { signal });
    if (((await readCachedJson<Claim>(path))?.beat ?? beat) !== beat) return true;
  }
  return false;
}

function realm(): string {
  const linux = ifThere(() => readFileSync('/proc/sys/kernel/random/boot_id') + readlinkSync('/proc/self/ns/pid'));
  return keyOf([hostname(), linux]);
}

function birthOf(pid: number): string | undefined {
  const fields = ifThere(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
    ?.replace(/^.*\) /s, '')
    .split(' ');
  return fields?.[0] === 'Z' ? 'ended' : fields?.[19];
}

function ifThere(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

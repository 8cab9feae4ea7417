import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PhpMatrixError } from '../error.js';
import { OWN_MARK, type ProcessMark, processHasEnded } from '../process-mark.js';
import { readCachedJson, writeAtomically } from './atomic-file.js';

interface LockFile extends ProcessMark {
  readonly role?: string;
  readonly since: string;
  readonly beat: number;
}

/** For a folder whose users do not all exclude each other. */
export interface LockOptions {
  readonly role?: string;
  /** The roles that cannot be held beside this one. By default every one. */
  readonly excludes?: readonly string[];
  /** What an error says is in use. By default the folder. */
  readonly what?: string;
  /** Waits for a rival, however long it takes. */
  readonly wait?: boolean;
}

const LOCK_FILE = /^\.lock-\w+\.json$/;
const BEAT_MS = 5000;
const SILENCE_MS = 60_000;
const TRIES = 4;

/**
 * Has a folder to itself for as long as `work` takes, or throws. Everyone writes a lock file and then looks for others,
 * so removing a dead one cannot race with a new one. One from this machine lives as long as its process, even a
 * suspended one. Any other lives while its heartbeat goes on. `check` throws if ours has been taken for dead.
 */
export async function withFolderLock<T>(
  folder: string,
  signal: AbortSignal,
  work: (check: () => void) => Promise<T>,
  { role, excludes, what = folder, wait }: LockOptions = {},
): Promise<T> {
  const name = `.lock-${randomBytes(6).toString('hex')}.json`;
  const path = join(folder, name);
  const own = { ...OWN_MARK, role, since: new Date().toISOString() };
  const lock = (): string => JSON.stringify({ ...own, beat: Date.now() });
  const heart = setInterval(() => writeFile(path, lock(), { flag: 'r+' }).catch(() => {}), BEAT_MS);
  const check = (): void => {
    if (!existsSync(path)) throw new PhpMatrixError('store', `another process has taken over ${folder}`);
  };
  try {
    for (let tries = 1; ; tries++) {
      await writeAtomically(path, lock());
      const rival = await liveRival(folder, name, excludes, signal);
      if (!rival) return await work(check);
      // Two that came at once both step back.
      await rm(path, { force: true });
      if (tries === TRIES && !wait) {
        const who = `process ${rival.pid}${rival.host === own.host ? '' : ' of another machine'}`;
        throw new PhpMatrixError(
          'store',
          `${what} is in use by ${who}, since ${rival.since}`,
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

async function liveRival(
  folder: string,
  own: string,
  excludes: LockOptions['excludes'],
  signal: AbortSignal,
): Promise<LockFile | undefined> {
  for (const name of (await readdir(folder)).filter((one) => LOCK_FILE.test(one) && one !== own)) {
    const path = join(folder, name);
    const lock = await readCachedJson<LockFile>(path);
    if (lock && !processHasEnded(lock)) {
      if (excludes && !excludes.includes(lock.role ?? '')) continue;
      if (lock.host === OWN_MARK.host || (await isBeating(path, lock, signal))) return lock;
    }
    await rm(path, { force: true });
  }
  return undefined;
}

async function isBeating(path: string, { beat }: LockFile, signal: AbortSignal): Promise<boolean> {
  const deadline = Math.min(beat, Date.now()) + SILENCE_MS;
  while (Date.now() < deadline && existsSync(path)) {
    await sleep(250, undefined, { signal });
    if (((await readCachedJson<LockFile>(path))?.beat ?? beat) !== beat) return true;
  }
  return false;
}

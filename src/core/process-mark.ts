import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { keyOf } from './digest.js';
import { errnoOf } from './error.js';

/** What a process leaves on its locks, containers and unfinished files, so that another can tell when it is gone. */
export interface ProcessMark {
  readonly pid: number;
  /** Where the pid means something: this boot of this machine, in this container. */
  readonly host: string;
  /** Tells the process from a later one with its pid. */
  readonly birth?: string;
}

export const OWN_MARK: ProcessMark = { pid: process.pid, host: host(), birth: birthOf(process.pid) };
/** The same, to be a part of a name. */
export const OWN_TAG = `p${OWN_MARK.host}-${OWN_MARK.pid}-${OWN_MARK.birth ?? ''}-`;

/** Of another machine's process nothing is known, and this says no. */
export function processHasEnded({ pid, host: place, birth }: ProcessMark): boolean {
  if (place !== OWN_MARK.host) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errnoOf(error) !== 'EPERM') return true;
  }
  const actual = birthOf(pid);
  return actual !== undefined && actual !== birth;
}

/** Whether a name has the tag of a process that has ended. */
export function isOrphan(name: string): boolean {
  const [, place, pid, birth] = /\bp([0-9a-f]{24})-(\d{1,9})-(\d*)-/.exec(name) ?? [];
  return place !== undefined && processHasEnded({ host: place, pid: Number(pid), birth: birth || undefined });
}

function host(): string {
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

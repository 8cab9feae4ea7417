// Finds which of php-src's jobs a log is from, and in which of its steps tests failed.

import type { Invalid } from '../core/problem.js';
import { findJob, type Job } from '../matrix/tables/jobs.js';
import { plainLines } from './pasted.js';

/** The heading of a downloaded log, and what `gh run view --log` puts before each line. */
const NAMED = /^([^\t]+)\t[^\t]*\t\ufeff?\d{4}-\d\d-\d\dT|Complete job name: (.+)/;
/** A name that could be nothing else, wherever it stands. */
const MENTIONED = /\b(?:(?:master|PHP-\d+\.\d+)(?:_| \/ ))?(?:LINUX|ALPINE|WINDOWS|MACOS|FREEBSD)_[A-Z\d_]*[NZ]TS\w*/g;
const FAILURE = /(FAIL|LEAK|BORK).*\.phpt\]/;
const COMMAND = /^\+ .*\brun-tests\.php\s/;

export interface LoggedJob {
  /** As the log has it. */
  readonly name: string;
  readonly job: Job | Invalid;
  /** Those of the steps that failed, if the log shows their commands. */
  readonly modes: readonly string[];
}

/** The jobs that have failures in a log, in their order there. */
export function jobsInLog(text: string): LoggedJob[] {
  const lines = text.split('\n');
  const failing = new Map<string, Set<string>>();
  let [name, mode]: (string | undefined)[] = [];
  for (const line of lines) {
    const [, prefix, heading] = NAMED.exec(line) ?? [];
    const named = (prefix ?? heading)?.trim();
    if (named !== undefined && named !== name) [name, mode] = [named, undefined];
    const command = line.includes('run-tests.php') ? plainLines(line)[0] : undefined;
    if (command && COMMAND.test(command)) mode = modeOfCommand(command);
    if (!line.includes('.phpt]') || !FAILURE.test(line)) continue;
    const modes = failing.get(name ?? '') ?? new Set();
    failing.set(name ?? '', mode ? modes.add(mode) : modes);
  }
  if (failing.size === 0) failing.set(name ?? '', new Set());
  return [...failing].flatMap(([heading, modes]) =>
    (heading ? [heading] : mentionedJobs(text)).flatMap((written) => {
      const job = findJob(written);
      return job ? [{ name: written, job, modes: [...modes] }] : [];
    }),
  );
}

/** A report may also say where a test passes. */
function mentionedJobs(text: string): string[] {
  const mentions = [...text.matchAll(MENTIONED)];
  const failing = mentions.filter(
    ({ index }) =>
      !/\b(pass|work|green|fine)\w* (on|in|with|under) \W*$/i.test(text.slice(Math.max(0, index - 30), index)),
  );
  return [...new Set(failing.map(([name]) => name))];
}

/** The mode that a command line of run-tests.php amounts to. */
export function modeOfCommand(command: string): string {
  const setting = (name: string): string | undefined =>
    [...command.matchAll(/-d\s*'?([\w.]+)=([^\s']*)/g)].findLast(([, key]) => key === name)?.[2];
  if (command.includes('--file-cache-'))
    return setting('opcache.file_cache_only') === '1' ? 'file-cache-only' : 'file-cache';
  // Before 8.4 a buffer was all that it took to turn the tracing JIT on.
  const jit = setting('opcache.jit') ?? (/^0?$/.test(setting('opcache.jit_buffer_size') ?? '') ? 'off' : 'tracing');
  const compiled = /^(function|1205)$/.test(jit) ? 'jit-function' : /^(disable|off|0)$/.test(jit) ? 'opcache' : 'jit';
  return [
    setting('opcache.enable_cli') === '1' ? compiled : 'plain',
    ...(setting('zend_test.observer.enabled') === '1' ? ['observer'] : []),
    ...(command.includes('--repeat') ? ['repeat'] : []),
  ]
    .join('-')
    .replace(/^plain-/, '');
}

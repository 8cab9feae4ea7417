import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished, TestRunner } from 'vitest';
import { packageFile } from '../../src/core/files/package-files.js';
import { type Run, readResults, readRun, type TestResult } from '../../src/index.js';
import { OFFLINE } from '../../src/testing/offline.js';

export const PHPMATRIX = [process.execPath, packageFile('dist/cli/main.js')];
export const CASES = packageFile('e2e/fixtures/cases');

export interface Options {
  env?: NodeJS.ProcessEnv;
  /** What to run in place of the built command. */
  program?: string[];
}

/** Has the command get a signal at a stage that kill-at.mjs knows. */
export function killedAt(stage: string, signal = 'SIGKILL', env = {}): Options {
  const program = PHPMATRIX.toSpliced(1, 0, '--import', packageFile('e2e/support/kill-at.mjs'));
  return { program, env: { ...env, KILL_AT: stage, KILL_WITH: signal } };
}

/** A test that fails halfway must not leave its run going. */
function signalOnExit(child: ChildProcess): void {
  if (TestRunner.getCurrentTest()) onTestFinished(() => void child.kill());
}

export function start(cwd: string, args: string[], { env, program = PHPMATRIX }: Options = {}) {
  const [file, ...rest] = [...program, ...args];
  const child = spawn(file, rest, { cwd, env: { ...process.env, FORCE_COLOR: undefined, ...OFFLINE, ...env } });
  signalOnExit(child);
  const output = { out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output.out += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    output.err += text;
  });
  const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  return { child, output, ended };
}

export function phpmatrix(cwd: string, args: string[], options?: Options) {
  const { child, ended } = start(cwd, args, options);
  child.stdin.end();
  return ended;
}

/** Runs `phpmatrix run`, and opens the run that it left. */
export async function run(cwd: string, args: string[], options?: Options) {
  const ended = await phpmatrix(cwd, ['run', ...args], options);
  const opened = await readRun(undefined, cwd).catch(() => {
    throw new Error(`no run was left:\n${ended.err}`);
  });
  return { ...ended, ...opened, cells: opened.record.cells, log: ended.err + ended.out };
}

/** Starts `phpmatrix run --watch`. `next` gives each round once it has ended. */
export function watching(cwd: string, args: string[], options?: Options) {
  const started = start(cwd, ['run', '--watch', '--json', ...args], options);
  const lines = createInterface({ input: started.child.stdout })[Symbol.asyncIterator]();
  const next = async (): Promise<Run> => {
    const { value } = await lines.next();
    if (!value) throw new Error(`it has ended:\n${started.output.err}`);
    const { folder, ...record } = JSON.parse(value);
    return { folder, record };
  };
  return { ...started, next };
}

export async function resultsOf(opened: Run, cell: string): Promise<Record<string, TestResult>> {
  return Object.fromEntries((await readResults(opened, cell)).map((result) => [result.test, result]));
}

/** Sorted "status <tab> test" lines, with one for each time that a test was reported. */
export async function statusLines(opened: Run, cell: string): Promise<string[]> {
  return (await readResults(opened, cell)).map(({ status, test }) => `${status}\t${test}`).sort();
}

export function expectedLines(cell: string): string[] {
  return readFileSync(packageFile(`e2e/fixtures/expected/${cell}.tsv`), 'utf8')
    .trim()
    .split('\n')
    .sort();
}

export function cellFile({ folder }: Run, cell: string, name: string): string {
  return readFileSync(join(folder, 'cells', cell, name), 'utf8');
}

/** The text of a .phpt file. */
export function phpt(code: string, expected: string, sections = ''): string {
  return `--TEST--\nWritten by a test\n${sections}--FILE--\n<?php\n${code}\n?>\n--EXPECTF--\n${expected}\n`;
}

#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { EXIT, errnoOf, UNEXPECTED_HINT } from '../core/error.js';
import { main } from './program.js';

// By default the heap may grow to four times what is in use, and the containers have more need of that memory.
setFlagsFromString('--heap-growing-percent=40');

/** npm passes on the Ctrl-C that the terminal has already sent us, so an instant repeat is not the user's. */
const REPEAT_MS = 1000;

const interruption = new AbortController();
let interruptedAt = Number.POSITIVE_INFINITY;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    if (Date.now() - interruptedAt > REPEAT_MS) process.exit(EXIT.interrupted);
    interruptedAt = Math.min(interruptedAt, Date.now());
    interruption.abort();
  });
}

// A reader that has left, such as `head`, must not stop a run or change its exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errnoOf(error) !== 'EPIPE' && errnoOf(error) !== 'EIO') throw error;
  });
}

// Node's own code for a crash is 1, which here would claim a complete run.
process.on('uncaughtException', (error) => {
  console.error(error);
  console.error(UNEXPECTED_HINT);
  process.exit(EXIT.incomplete);
});

// This stands if the event loop ever drains with the command unfinished.
process.exitCode = EXIT.incomplete;
const { stdin, stdout, stderr, env } = process;
process.exitCode = await main(process.argv.slice(2), {
  stdin,
  stdout,
  stderr,
  env,
  cwd: process.cwd(),
  signal: interruption.signal,
});

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { indent, PhpMatrixError } from '../core/error.js';
import { packageFile } from '../core/files/package-files.js';
import type { Settings } from '../core/settings.js';
import { findProgram } from '../core/subprocess.js';
import { OutputTail } from '../core/text/lines.js';
import { socketEndpoint } from '../engine/connection/endpoint.js';
import { Engine } from '../engine/engine.js';
import { runAsRoot } from './privileged.js';

const PATIENCE_MS = 60_000;

/** Starts a dockerd with its own socket, storage and settings, which leaves the host's networking alone. */
export async function startPrivateEngine(settings: Settings): Promise<void> {
  const { runDir, dataDir, socket } = settings.privateEngine;
  if ((await runningPid(settings)) === undefined) {
    const script = packageFile('scripts/start-engine.sh');
    await runAsRoot(['sh', script, findProgram('dockerd') ?? 'dockerd', runDir, dataDir]);
  }
  const started = Date.now();
  while (Date.now() - started < PATIENCE_MS) {
    await sleep(250);
    // Access to the socket amounts to root, so it goes to the one user who has just shown that they have it.
    await runAsRoot(['chown', String(process.getuid?.()), socket]).catch(() => {});
    if (await Engine.connect(settings, [socketEndpoint(socket)]).catch(() => undefined)) return;
    if (Date.now() - started > 5000 && (await runningPid(settings)) === undefined) break;
  }
  const log = join(runDir, 'dockerd.log');
  const tail = new OutputTail();
  tail.push(await readFile(log).catch(() => ''));
  const hint = `The whole log is ${log}. Inside a container, dockerd needs that container to be privileged.`;
  throw new PhpMatrixError('host', `the private engine did not start\n${indent(tail.text(4))}`, hint);
}

/** Gives whether there was one to stop. Its images stay on disk. */
export async function stopPrivateEngine(settings: Settings): Promise<boolean> {
  const pid = await runningPid(settings);
  if (pid === undefined) return false;
  await runAsRoot(['sh', '-c', 'kill "$1"', 'sh', String(pid)]);
  for (const started = Date.now(); Date.now() - started < PATIENCE_MS; await sleep(100)) {
    if (await isOurDaemon(pid, settings)) continue;
    // dockerd leaves this mounted if a container ever used the host's network.
    await runAsRoot(['umount', join(settings.privateEngine.runDir, 'exec/netns/default')]).catch(() => {});
    return true;
  }
  throw new PhpMatrixError('host', `the private engine (process ${pid}) did not stop`, 'Try again, or end it as root.');
}

async function runningPid(settings: Settings): Promise<number | undefined> {
  const pid = Number(await readFile(join(settings.privateEngine.runDir, 'dockerd.pid'), 'utf8').catch(() => ''));
  return pid > 0 && (await isOurDaemon(pid, settings)) ? pid : undefined;
}

/** A pid file outlives a crash, and its number may by now be another process's. */
async function isOurDaemon(pid: number, settings: Settings): Promise<boolean> {
  const commandLine = await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
  return commandLine.split('\0').includes(`--host=unix://${settings.privateEngine.socket}`);
}

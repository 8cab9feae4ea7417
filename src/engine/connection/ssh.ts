import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { errnoOf } from '../../core/error.js';
import { OutputTail } from '../../core/text/lines.js';

let controlFolder: string | undefined;

/** A connection to a remote engine through the user's own ssh, and so with their config, keys and known hosts. */
export function dialOverSsh(address: string): Duplex {
  const child = spawn('ssh', [...sharing(), ...sshArguments(address)]);
  const said = new OutputTail();
  const socket = new Duplex({
    read: () => void child.stdout.resume(),
    write: (chunk: Buffer, _, done) => void child.stdin.write(chunk, () => done()),
    final: (done) => void child.stdin.end(() => done()),
    destroy(error, done) {
      child.kill();
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      done(error);
    },
  });
  // The exit code tells why.
  child.stdin.on('error', () => {});
  child.stderr.on('data', (chunk: Buffer) => said.push(chunk));
  child.stdout.on('data', (chunk: Buffer) => socket.push(chunk) || child.stdout.pause());
  child.on('error', (error) => socket.destroy(errnoOf(error) === 'ENOENT' ? new Error('ssh is not installed') : error));
  child.on('close', (code) => {
    if (code === 0) socket.push(null);
    else socket.destroy(Object.assign(new Error(said.text(2) || 'ssh was ended'), { syscall: 'ssh' }));
  });
  return socket;
}

function sshArguments(address: string): string[] {
  const { username, hostname, port, pathname } = new URL(address);
  const socket = pathname.length > 1 ? [`--host=unix://${pathname.replace(/[^\w./%-]/g, '\\$&')}`] : [];
  return [
    ...['-T', '-o', 'BatchMode=yes'],
    ...(username ? ['-l', decodeURIComponent(username)] : []),
    ...(port ? ['-p', port] : []),
    ...['--', hostname.replace(/^\[|\]$/g, ''), 'docker', ...socket, 'system', 'dial-stdio'],
  ];
}

/** Each request to the engine is a session of its own, and they share one login. */
function sharing(): string[] {
  if (process.platform === 'win32') return [];
  if (!controlFolder) {
    // macOS's own temporary folder has too long a path for a socket.
    const folder = mkdtempSync(join(process.platform === 'darwin' ? '/tmp' : tmpdir(), 'phpmatrix-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    controlFolder = folder;
  }
  return ['ControlMaster=auto', `ControlPath=${controlFolder}/%C`, 'ControlPersist=10'].flatMap((one) => ['-o', one]);
}

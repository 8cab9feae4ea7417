import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../src/core/subprocess.js';
import { tempFolder, writeFiles } from '../../src/testing/folders.js';
import { run } from '../support/cli.js';
import { docker, engine, signal, toolchains } from '../support/engine.js';
import { freePort, secondEngine } from '../support/second-engine.js';

const runOn = (cwd: string, host: string, env = {}) =>
  run(
    writeFiles(cwd, { 'phpmatrix.yml': `matrix: { php: debian:8.2, arch: amd64 }\nengines: { amd64: ${host} }` }),
    ['ext/json/tests/00*'],
    { env },
  );

/** A program that is another, with more arguments. */
function wrapped(folder: string, name: string, flags: string): string {
  writeFiles(folder, { [`bin/${name}`]: `#!/bin/sh\nexec ${findProgram(name)} ${flags} "$@"` });
  chmodSync(join(folder, 'bin', name), 0o755);
  return `${folder}/bin:${process.env.PATH}`;
}

test("a cell runs through ssh, with the user's own ssh config", async () => {
  const [cwd, port] = [tempFolder(), await freePort()];
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(cwd, 'key')]);
  const serve = `mkdir -p /run/sshd ~/.ssh; echo "$1" >~/.ssh/authorized_keys; exec /usr/sbin/sshd -D -o ListenAddress=127.0.0.1:${port}`;
  const server = await docker.createContainer({
    Image: await toolchains.forPlatform(engine.info.platform, ['openssh-server:native', 'docker.io:native']),
    ...{ User: '0', Cmd: ['sh', '-ec', serve, 'sh', readFileSync(join(cwd, 'key.pub'), 'utf8')] },
    HostConfig: { NetworkMode: 'host', Binds: [`${engine.info.address.replace('unix://', '')}:/var/run/docker.sock`] },
  });
  onTestFinished(() => server.remove({ force: true }));
  await server.start();
  const config = [
    `HostName 127.0.0.1`,
    `Port ${port}`,
    `IdentityFile ${cwd}/key`,
    `UserKnownHostsFile ${cwd}/known`,
    'StrictHostKeyChecking accept-new',
    'ConnectionAttempts 10',
  ];
  writeFiles(cwd, { config: `Host box\n${config.join('\n')}\n` });
  const env = { PATH: wrapped(cwd, 'ssh', `-F ${cwd}/config`) };
  const result = await runOn(cwd, 'ssh://root@box', env);
  expect([result.code, result.cells[0].coverage?.lines.hit > 0], result.log).toEqual([0, true]);
  const refused = await runOn(cwd, 'ssh://nobody@box', env);
  expect([refused.code, refused.out]).toEqual([3, expect.stringContaining('Permission denied')]);
});

test('a cell runs over TLS, by address and by Docker context', async () => {
  const [cwd, port] = [tempFolder(), await freePort()];
  const certs = join(writeFiles(cwd, { 'certs/.keep': '' }), 'certs');
  const request =
    '-x509 -newkey rsa:2048 -nodes -subj /CN=tests -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  execFileSync('openssl', ['req', ...request.split(' ')], { cwd: certs, stdio: 'pipe' });
  cpSync(join(certs, 'cert.pem'), join(certs, 'ca.pem'));
  const { PATH } = process.env;
  process.env.PATH = wrapped(
    cwd,
    'dockerd',
    `--host=tcp://127.0.0.1:${port} --tlsverify --tlscacert=${certs}/ca.pem --tlscert=${certs}/cert.pem --tlskey=${certs}/key.pem`,
  );
  const second = await secondEngine().finally(() => Object.assign(process.env, { PATH }));
  onTestFinished(second.remove, 120_000);
  const { image } = (await runOn(cwd, engine.info.address)).cells[0].compile;
  await (await second.connect()).images.load(
    image,
    await engine.images.save(await engine.images.withAncestors([image])),
    signal,
  );

  const Host = `tcp://127.0.0.1:${port}`;
  const id = createHash('sha256').update('arm-box').digest('hex');
  const DOCKER_CONFIG = tempFolder({
    [`contexts/meta/${id}/meta.json`]: JSON.stringify({ Endpoints: { docker: { Host } } }),
  });
  cpSync(certs, join(DOCKER_CONFIG, `contexts/tls/${id}/docker`), { recursive: true });
  for (const host of [`{ host: "${Host}", tls: certs }`, 'arm-box']) {
    const result = await runOn(cwd, host, { DOCKER_CONFIG });
    expect([result.code, result.cells[0].coverage?.lines.hit > 0], result.log).toEqual([0, true]);
  }
  expect((await runOn(cwd, `"${Host}"`)).code).toBe(3);
});

import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { DockerOptions } from 'dockerode';
import { PhpMatrixError } from '../../core/error.js';
import type { Settings } from '../../core/settings.js';
import { decodeText } from '../../core/text/decode.js';
import type { EngineChoice } from '../../matrix/definition/scale-schema.js';

/** A place where an engine may be listening. */
export interface Endpoint {
  readonly address: string;
  /** How it was found, for messages. */
  readonly origin: string;
  /** The user asked for this one, so no other may stand in for it. */
  readonly binding: boolean;
  /** The folder that holds ca.pem, cert.pem and key.pem, if it speaks TLS. */
  readonly tlsFolder?: string;
}

/** In order of preference: DOCKER_HOST, the Docker context, the usual sockets, the private engine. */
export function findEndpoints(settings: Settings, env: NodeJS.ProcessEnv = process.env): Endpoint[] {
  const home = env.HOME || homedir();
  if (env.DOCKER_HOST)
    return [{ address: env.DOCKER_HOST, origin: 'DOCKER_HOST', binding: true, tlsFolder: tlsFolderOf(env) }];
  const context = contextEndpoint(configFolderOf(env), env.DOCKER_CONTEXT, 'DOCKER_CONTEXT');
  if (context?.binding) return [context];
  const sockets = [
    '/var/run/docker.sock',
    ...['.docker/run', '.docker/desktop', '.colima/default', '.rd'].map((folder) => join(home, folder, 'docker.sock')),
    ...(env.XDG_RUNTIME_DIR ? ['docker.sock', 'podman/podman.sock'] : []).map((s) => `${env.XDG_RUNTIME_DIR}/${s}`),
    '/run/podman/podman.sock',
    settings.privateEngine.socket,
  ];
  const usual = sockets.filter((socket) => existsSync(socket)).map((socket) => socketEndpoint(socket));
  return context ? [context, ...usual] : usual;
}

/** The engine that a matrix names, by its address or its Docker context. */
export function namedEndpoint({ host, tls }: EngineChoice, origin: string, env = process.env): Endpoint {
  if (host.includes('://')) return { address: host, origin, binding: true, tlsFolder: tls ?? tlsFolderOf(env) };
  return contextEndpoint(configFolderOf(env), host, origin) ?? socketEndpoint('/var/run/docker.sock');
}

export function configFolderOf(env: NodeJS.ProcessEnv): string {
  return env.DOCKER_CONFIG || join(env.HOME || homedir(), '.docker');
}

function tlsFolderOf(env: NodeJS.ProcessEnv): string | undefined {
  return env.DOCKER_TLS_VERIFY ? env.DOCKER_CERT_PATH || configFolderOf(env) : undefined;
}

export function socketEndpoint(socket: string): Endpoint {
  return { address: `unix://${socket}`, origin: 'socket', binding: false };
}

function contextEndpoint(configFolder: string, chosen: string | undefined, chooser: string): Endpoint | undefined {
  const name = chosen || readJson<{ currentContext?: string }>(join(configFolder, 'config.json'))?.currentContext;
  if (!name || name === 'default') return undefined;
  const id = createHash('sha256').update(name).digest('hex');
  const meta = readJson<{ Endpoints?: { docker?: { Host?: string } } }>(
    join(configFolder, 'contexts/meta', id, 'meta.json'),
  );
  const address = meta?.Endpoints?.docker?.Host;
  if (!address) {
    if (!chosen) return undefined;
    throw new PhpMatrixError('usage', `${chooser} names "${name}", which does not exist`, 'See "docker context ls".');
  }
  const tls = join(configFolder, 'contexts/tls', id, 'docker');
  return { address, origin: `context ${name}`, binding: Boolean(chosen), tlsFolder: existsSync(tls) ? tls : undefined };
}

export function readJson<T>(path: string): T | undefined {
  try {
    return JSON.parse(decodeText(readFileSync(path))) as T;
  } catch {
    return undefined;
  }
}

/** Every key is given, because dockerode fills absent ones from the process's own environment. */
export function clientOptions({ address, tlsFolder }: Endpoint): DockerOptions {
  const blank = { host: undefined, port: undefined, ca: undefined, cert: undefined, key: undefined };
  const socketPath = /^(?:unix|npipe):\/\/(.+)$/.exec(address)?.[1];
  if (socketPath) return { ...blank, protocol: 'http', socketPath };
  const url = new URL(address.includes('://') ? address : `tcp://${address}`);
  const host = url.hostname;
  // The connection itself is ssh's, and carries plain HTTP.
  if (url.protocol === 'ssh:') return { ...blank, protocol: 'http', host: 'docker', port: 80 };
  if (!tlsFolder) return { ...blank, protocol: 'http', host, port: url.port || 2375 };
  const pem = (name: string): Buffer | undefined =>
    existsSync(join(tlsFolder, name)) ? readFileSync(join(tlsFolder, name)) : undefined;
  return {
    protocol: 'https',
    host,
    port: url.port || 2376,
    ca: pem('ca.pem'),
    cert: pem('cert.pem'),
    key: pem('key.pem'),
  };
}

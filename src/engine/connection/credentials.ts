import { join } from 'node:path';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import { statOrNothing } from '../../core/files/disk-files.js';
import { ProgramFailed, runProgram } from '../../core/subprocess.js';
import { partsOfImage } from '../../core/text/image-name.js';
import { configFolderOf, readJson } from './endpoint.js';

/** As the engine takes them. Without a login there is only the address. */
export interface Credentials {
  readonly serveraddress: string;
  readonly username?: string;
  readonly password?: string;
  readonly identitytoken?: string;
}

interface DockerConfig {
  readonly auths?: Readonly<Record<string, Partial<Credentials> & { readonly auth?: string }>>;
  readonly credHelpers?: Readonly<Record<string, string>>;
  readonly credsStore?: string;
}

/** The key under which "docker login" files the registry of names that have no host. */
const DEFAULT_REGISTRY = 'https://index.docker.io/v1/';
const HELPER_MS = 60_000;

/** What "docker login" has stored for the registry of an image, in its file or with a credential helper. */
export async function credentialsFor(image: string, env: NodeJS.ProcessEnv = process.env): Promise<Credentials> {
  const serveraddress = registryOf(image);
  const { auths, credHelpers, credsStore } = configAt(join(configFolderOf(env), 'config.json'));
  const entryIn = <T>(table: Readonly<Record<string, T>> = {}): T | undefined =>
    Object.entries(table ?? {}).find(([key]) => hostOf(key) === hostOf(serveraddress))?.[1];
  const helper = entryIn(credHelpers) ?? credsStore;
  if (helper) return { serveraddress, ...(await askHelper(helper, serveraddress, env)) };
  const { auth, username, password, identitytoken } = entryIn(auths) ?? {};
  const [, name = username, secret = password] =
    /^([^:]*):(.*)$/s.exec(Buffer.from(auth ?? '', 'base64').toString()) ?? [];
  return { serveraddress, username: name, password: secret, identitytoken };
}

function configAt(path: string): DockerConfig {
  const config = readJson<DockerConfig>(path);
  if (config || !statOrNothing(path)?.size) return config ?? {};
  throw new PhpMatrixError('host', `${path} cannot be read as JSON`, 'Repair it, or run "docker login" again.');
}

function registryOf(image: string): string {
  const { host } = partsOfImage(image);
  return host === undefined || /^(index\.)?docker\.io$/.test(host) ? DEFAULT_REGISTRY : host;
}

function hostOf(address: string): string {
  return address.replace(/^https?:\/\/|\/.*$/g, '');
}

async function askHelper(name: string, registry: string, env: NodeJS.ProcessEnv): Promise<Partial<Credentials>> {
  const program = `docker-credential-${name}`;
  const options = { input: registry, env, tolerate: 1, signal: AbortSignal.timeout(HELPER_MS) };
  const reply = await runProgram([program, 'get'], options).catch((error: unknown) => {
    throw new PhpMatrixError('host', error instanceof ProgramFailed ? `${program} failed` : messageOf(error));
  });
  if (/credentials not found/.test(reply)) return {};
  try {
    const { Username, Secret } = JSON.parse(reply) as { Username: string; Secret: string };
    return Username === '<token>' ? { identitytoken: Secret } : { username: Username, password: Secret };
  } catch {
    // Its reply may hold a secret, and stays out of the message.
    throw new PhpMatrixError('host', `${program} gave no credentials for ${registry}`, 'Run "docker login" again.');
  }
}

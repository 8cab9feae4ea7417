import type { Settings } from '../core/settings.js';
import { findProgram, runProgram } from '../core/subprocess.js';
import { runAsRoot } from './privileged.js';

/** Where apt keeps no cache, as in most containers, it would parse every package list only to name its sources. */
const WITHOUT_LISTS = [
  'Dir::State::Lists=/nonexistent',
  'Dir::State::Status=/dev/null',
  'Dir::Cache::pkgcache=',
  'Dir::Cache::srcpkgcache=',
];

export async function installPackages(packages: readonly string[]): Promise<void> {
  const apt = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-q', '-o', 'DPkg::Lock::Timeout=120'];
  // One broken third-party source fails the update, and the install may well work regardless.
  await runAsRoot([...apt, 'update']).catch(() => {});
  const names = await Promise.all(packages.map(nameInApt));
  await runAsRoot([...apt, 'install', '--yes', '--no-remove', '--no-install-recommends', ...names]);
}

/** Ubuntu 26.04 has its static emulators under another name. */
export async function nameInApt(name: string): Promise<string> {
  const exists = async (one: string): Promise<boolean> => /^Version:/m.test(await askApt(['apt-cache', 'show', one]));
  const other = 'qemu-user-binfmt';
  return name === 'qemu-user-static' && !(await exists(name)) && (await exists(other)) ? other : name;
}

/** The Debian mirror in this machine's apt settings, if it has one. */
export async function hostMirror(): Promise<string | undefined> {
  const format = '$(REPO_URI) $(RELEASE) $(COMPONENT)';
  const ask = (...args: string[]): Promise<string> => askApt(['apt-get', 'indextargets', '--format', format, ...args]);
  const listed = await ask('--no-release-info', ...WITHOUT_LISTS.flatMap((option) => ['-o', option]));
  const byName = pickMirror(listed, /\/debian\/?$/);
  if (byName && mirrorsIn(listed).length === 1) return byName;
  // Before the first "apt-get update" apt knows no labels, and the name has to do.
  return pickMirror(await ask('Label: Debian')) ?? byName;
}

export function pickMirror(targets: string, address = /./): string | undefined {
  return mirrorsIn(targets).find((uri) => address.test(uri));
}

function mirrorsIn(targets: string): string[] {
  const suites = /^(bullseye|bookworm|trixie|forky|sid|(old)*stable|testing|unstable)$/;
  const mirrors = targets
    .split('\n')
    .map((line) => line.split(' '))
    .filter(([uri = '', suite = '', component]) => /^https?:/.test(uri) && suites.test(suite) && component === 'main')
    .map(([uri = '']) => uri.replace(/\/$/, ''));
  return [...new Set(mirrors)];
}

export function withoutLogin(mirror: string): string {
  return mirror.replace(/^(\w+:\/\/)[^/]*@/, '$1');
}

/**
 * The proxy variables, and the login that the mirror's address may have. That travels as `ftp_proxy`, because an engine
 * keeps every build argument in the image but those of proxies.
 */
export async function aptVariables({ mirror }: Settings): Promise<Record<string, string>> {
  const address = mirror ?? (await hostMirror()) ?? '';
  if (address === withoutLogin(address)) return proxyVariables();
  const { protocol, host, username, password } = new URL(address);
  const [name, secret] = [username, password].map(decodeURIComponent);
  return { ...(await proxyVariables()), ftp_proxy: `machine ${protocol}//${host} login ${name} password ${secret}` };
}

/** The proxy variables that apt needs inside a container, from the environment or apt's own settings. */
export async function proxyVariables(env: NodeJS.ProcessEnv = process.env): Promise<Record<string, string>> {
  const configured = await askApt(['apt-config', 'dump', '--format', '%v%n', 'Acquire::http::Proxy']);
  const fromApt: Record<string, string | undefined> = { http_proxy: /^https?:\S+/.exec(configured)?.[0] };
  return Object.fromEntries(
    ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => {
      const value = env[name] || env[name.toUpperCase()] || fromApt[name];
      return value ? [[name, value]] : [];
    }),
  );
}

async function askApt(argv: readonly [string, ...string[]]): Promise<string> {
  return findProgram(argv[0]) ? runProgram(argv).catch(() => '') : '';
}

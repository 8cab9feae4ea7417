import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../core/error.js';
import { Invalid, MatrixError } from '../core/problem.js';
import { parseConstraint } from './constraint.js';
import { type ManifestFile, readManifest } from './manifest-file.js';
import { extensionName, type Requirement, suggestion } from './requirements.js';

/** What a project's composer.json means for its tests. Paths are from its folder. */
export interface Composer {
  readonly name?: string;
  readonly requirements: readonly Requirement[];
  /** The packages that it names, without those of the platform. */
  readonly packages: readonly string[];
  /** Those that are not only for development. */
  readonly runtimePackages: readonly string[];
  readonly vendor: string;
  readonly bin: string;
  /** The files, folders and globs whose content ends up in `vendor`. */
  readonly installedFrom: readonly string[];
  /** The files and folders that its autoloader has, without those for development. */
  readonly autoloaded: readonly string[];
  readonly hasAutoloader: boolean;
  readonly programs: readonly string[];
  /** What "composer NAME" runs. */
  readonly scripts: Readonly<Record<string, unknown>>;
  /** For an extension that PIE installs, where its config.m4 is. */
  readonly buildPath?: string;
}

/** PHP writes an empty mapping as a list. */
const mapping = <T>(shape: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess(
    (value) => (value === null || (Array.isArray(value) && !value.length) ? undefined : value),
    shape.optional(),
  );
const links = mapping(z.record(z.string(), z.string()));
const paths = z.union([z.string(), z.array(z.string())]);
const namespaces = mapping(z.record(z.string(), paths));
const autoload = mapping(
  z.object({
    classmap: z.array(z.string()).optional(),
    files: paths.optional(),
    'psr-4': namespaces,
    'psr-0': namespaces,
  }),
);
const MANIFEST = z.object({
  name: z.string().optional(),
  bin: paths.optional(),
  suggest: mapping(z.record(z.string(), z.unknown())).catch(undefined),
  scripts: mapping(z.record(z.string(), z.unknown())),
  require: links,
  'require-dev': links,
  provide: links,
  replace: links,
  autoload,
  'autoload-dev': autoload,
  repositories: z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())]).optional(),
  config: mapping(
    z.object({
      'vendor-dir': z.string().optional(),
      'bin-dir': z.string().optional(),
      platform: mapping(z.record(z.string(), z.unknown())),
    }),
  ),
  'php-ext': mapping(
    z.object({
      'build-path': z.string().nullish(),
      'support-zts': z.boolean().optional(),
      'support-nts': z.boolean().optional(),
    }),
  ),
});
const PACKAGES = z.array(z.object({ require: links, provide: links }));
/** composer.lock, or installed.json, which Composer 1 wrote as a bare list. */
const LOCK = z.union([z.object({ packages: PACKAGES.optional(), 'packages-dev': PACKAGES.nullish() }), PACKAGES]);
const PATH_REPOSITORY = z.object({ type: z.literal('path'), url: z.string() });

export async function readComposer(folder: string, cwd: string): Promise<Composer | undefined> {
  const file = await readManifest(join(folder, 'composer.json'), cwd);
  if (!file) return undefined;
  const json = parsed(file, MANIFEST);
  const vendor = tidy(json.config?.['vendor-dir'] ?? 'vendor');
  const listing = [join(vendor, 'composer/installed.json'), 'composer.lock'].map((name) => join(folder, name));
  const lockFile = await readManifest(listing.find(existsSync) ?? '', cwd);
  const lock = lockFile ? parsed(lockFile, LOCK) : [];
  const locked = Array.isArray(lock) ? lock : [...(lock.packages ?? []), ...(lock['packages-dev'] ?? [])];
  const provided = [json.provide, json.replace, json.config?.platform, ...locked.map(({ provide }) => provide)];
  const isProvided = (name: string): boolean => provided.some((one) => one !== undefined && name in one);
  const { 'support-zts': zts, 'support-nts': nts, 'build-path': buildPath } = json['php-ext'] ?? {};
  const own = [...Object.entries(json.require ?? {}), ...Object.entries(json['require-dev'] ?? {})];
  const { classmap = [], files = [], 'psr-4': psr4 = {}, 'psr-0': psr0 = {} } = json.autoload ?? {};
  const suggested = Object.keys(json.suggest ?? {}).filter((name) => /^ext-/i.test(name));
  return {
    name: json.name?.toLowerCase(),
    autoloaded: [classmap, files, ...Object.values(psr4), ...Object.values(psr0)].flat().map(tidy),
    hasAutoloader: json.autoload !== undefined || json['autoload-dev'] !== undefined,
    programs: [json.bin ?? []].flat().map(tidy),
    scripts: json.scripts ?? {},
    requirements: [
      ...suggested.map((name) => suggestion(name, `${file.name} suggests ${name}`)),
      ...own.flatMap(([name, constraint]) =>
        requirementsOf(file, name, constraint, isProvided(name) || json.require?.[name] === undefined),
      ),
      ...locked
        .flatMap(({ require = {} }) => Object.keys(require).filter((name) => /^ext-/i.test(name)))
        .flatMap((name) => requirementsOf(lockFile ?? file, name, '*', true)),
      ...(zts === false ? [{ kind: 'nts', said: `${file.name} has "support-zts": false` } as const] : []),
      ...(nts === false ? [{ kind: 'zts', said: `${file.name} has "support-nts": false` } as const] : []),
    ],
    packages: own.map(([name]) => name.toLowerCase()).filter((name) => name.includes('/')),
    runtimePackages: Object.keys(json.require ?? {}).filter((name) => name.includes('/')),
    vendor,
    bin: tidy((json.config?.['bin-dir'] ?? '{$vendor-dir}/bin').replace('{$vendor-dir}', vendor)),
    installedFrom: [
      ...[json.autoload, json['autoload-dev']].flatMap((one) => one?.classmap ?? []),
      ...Object.values(json.repositories ?? {}).flatMap((one) => PATH_REPOSITORY.safeParse(one).data?.url ?? []),
    ].map(tidy),
    buildPath: buildPath ?? undefined,
  };
}

function requirementsOf(file: ManifestFile, link: string, constraint: string, optional: boolean): Requirement[] {
  if (/^ext-/i.test(link))
    return [{ kind: 'extension', name: extensionName(link), optional, said: `${file.name} requires ${link}` }];
  const [isPhp, flavour] = /^php(?:-(64bit|zts|debug|ipv6))?$/.exec(link.toLowerCase()) ?? [];
  if (!isPhp) return [];
  const versions = parseConstraint(constraint);
  if (versions instanceof Invalid) throw problem(file, file.text.indexOf(JSON.stringify(constraint)), versions);
  const kind = flavour === '64bit' ? '64-bit' : flavour === 'zts' || flavour === 'debug' ? flavour : undefined;
  return [
    { kind: 'version', versions, said: `${file.name} requires ${link} ${constraint}` },
    ...(kind ? [{ kind, said: `${file.name} requires ${link}` } as const] : []),
  ];
}

function parsed<T>(file: ManifestFile, shape: z.ZodType<T>): T {
  const hint = 'Check it with "composer validate".';
  let data: unknown;
  try {
    data = JSON.parse(file.text);
  } catch (error) {
    const [what = '', position] = messageOf(error).split(/(?: in JSON)? at position (\d+)|, (?:\.\.\.)?"/s);
    const excerpt = /, \.\.\."(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(messageOf(error))?.[1];
    const offset = position ? Number(position) : excerpt ? file.text.indexOf(excerpt) + 10 : file.text.trimEnd().length;
    throw problem(file, offset, new Invalid(`this is not JSON: ${what}`, hint));
  }
  const result = shape.safeParse(data);
  if (result.success) return result.data;
  const path = result.error.issues[0]?.path.map(String) ?? [];
  const offset = path.reduce((from, key) => Math.max(from, file.text.indexOf(JSON.stringify(key), from)), 0);
  const what = path.length > 0 ? `"${path.join('.')}"` : 'the file';
  throw problem(file, offset, new Invalid(`${what} is not what Composer expects`, hint));
}

function problem({ name, text }: ManifestFile, offset: number, invalid: Invalid): MatrixError {
  const lines = text.slice(0, Math.max(0, offset)).split('\n');
  return new MatrixError([{ place: `${name}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`, ...invalid }]);
}

function tidy(path: string): string {
  return posix.normalize(path).replace(/\/+$/, '');
}

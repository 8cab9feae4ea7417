import { resolve } from 'node:path';
import { z } from 'zod';
import { Invalid, valid } from '../../core/problem.js';
import { PLATFORMS } from '../../platform/platforms.js';
import { flag, matching, report, requiring, section, table, text } from './schema-parts.js';
import { parseArch } from './values.js';

export interface EngineChoice {
  /** An address, or the name of a Docker context. */
  readonly host: string;
  /** The folder with ca.pem, cert.pem and key.pem. */
  readonly tls?: string;
}

export interface CacheChoice {
  readonly registry: string;
  readonly push?: boolean;
}

/** The keys that spread a matrix over several machines. */
export interface ScaleChoices {
  engines?: Record<string, string | EngineChoice>;
  cache?: CacheChoice;
}

const ENGINE =
  /^(\w[\w.+-]*|unix:\/\/\/\S.*|npipe:\/\/\S+|tcp:\/\/[\w.:[\]-]+\/?|ssh:\/\/(\w[\w.%-]*@)?[\w[][\w.:[\]-]*(\/[\w./-]*)?)$/;
const REPOSITORY = /^([a-zA-Z0-9.-]+(:\d+)?|\[[\da-f:]+\](:\d+)?)(\/[a-z0-9]+([._-]+[a-z0-9]+)*)+$/;

export function scaleSchema(): { [Key in keyof ScaleChoices]-?: z.ZodType<NonNullable<ScaleChoices[Key]>> } {
  const host = text(
    (value) =>
      (ENGINE.test(value) && (!value.includes('://') || URL.canParse(value))) ||
      new Invalid(
        'this names no engine',
        'Write a Docker context, unix:///path, tcp://host:2376 or ssh://user@host, without a password.',
      ),
  );
  const withTls = requiring(
    section({
      host: host.describe("The engine's address."),
      tls: matching(/\S/, 'a path', 'Name a folder.').describe('The folder with ca.pem, cert.pem and key.pem.'),
    }),
    { host: 'Give the address, such as tcp://host:2376.' },
  );
  const arch = text(parseArch).meta({ examples: PLATFORMS.map((platform) => platform.arch) });
  const engines = table(arch, z.union([host, withTls])).superRefine((given, context) => {
    const seen = new Set<unknown>();
    for (const name of Object.keys(given)) {
      const platform = parseArch(name);
      const twice = new Invalid(`"${name}" has an engine already, under another name`, 'Remove one of the two.');
      report(context, seen.has(platform) && twice, name);
      seen.add(platform);
    }
  });
  const registry = text(
    (value) =>
      REPOSITORY.test(value) ||
      new Invalid(
        'this names no repository of a registry',
        'Write it as registry.example/team/php-builds: in lower case, and without https://, a login or a tag.',
      ),
  );
  const cache = section({
    registry: registry.describe('The repository that holds the builds, such as registry.example/team/php-builds.'),
    push: flag.describe('false only takes builds from it.'),
  });
  return {
    engines: engines.describe('For an architecture, the Docker context or host that builds and tests it.'),
    cache: requiring(cache, { registry: 'Name a repository in a registry.' }).describe('Where builds are shared.'),
  };
}

/** By the architecture's own name. Paths start in `folder`. */
export function enginesOf({ engines = {} }: ScaleChoices, folder: string): Record<string, EngineChoice> {
  return Object.fromEntries(
    Object.entries(engines).map(([name, given]) => [
      valid(parseArch(name)).arch,
      typeof given === 'string' ? { host: given } : { host: given.host, tls: given.tls && resolve(folder, given.tls) },
    ]),
  );
}

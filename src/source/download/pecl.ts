// The source of an extension that PHP does not bundle.

import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { blobId } from '../../core/digest.js';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import { PECL_URL } from '../../core/settings.js';
import { plainFiles, unpackFiles } from '../../engine/archive.js';
import type { Module } from '../../project/modules.js';
import { moduleOf } from '../../project/modules.js';
import type { OutsideExtension } from '../../project/subject.js';
import type { Tree } from '../tree.js';
import type { AptContext } from './debian.js';
import { debianTarball } from './debian.js';
import { decompress } from './decompress.js';
import { downloadPath, isDownloaded, saveDownload } from './downloads.js';
import { get, HttpError } from './http.js';
import type { LastLookup } from './last-lookup.js';
import { readLastLookup, writeLastLookup } from './last-lookup.js';

const RECHECK_MS = 20 * 60 * 60 * 1000;
/** Where the package is not named after the extension. */
const PECL_NAMES: Readonly<Record<string, string>> = { http: 'pecl_http' };

export interface FetchedModule {
  readonly module: Module;
  readonly tree: Tree;
  /** The archive that it is from. */
  readonly release?: string;
}

/** From PECL. Where that does not answer, one without a version comes from the source archive of Debian's `suite`. */
export async function fetchModule(
  wanted: OutsideExtension,
  suite: string,
  context: AptContext,
): Promise<FetchedModule> {
  const { name, version } = wanted;
  const { checksum, filename } = await fromPecl(wanted, context).catch(async (error: unknown) => {
    if (!(error instanceof HttpError)) throw error;
    const own = name === 'xdebug' ? name : `php-${(PECL_NAMES[name] ?? name).replaceAll('_', '-')}`;
    const found = version
      ? undefined
      : await debianTarball(suite, own, context).catch(() => context.signal.throwIfAborted());
    if (found) return found;
    const hint = `Check its name. Or get its source, and name that folder, as in "needs: ../${name}".`;
    throw new PhpMatrixError('source', `cannot get the extension ${name}: ${messageOf(error)}`, hint);
  });
  const all = new Map<string, Buffer>();
  for await (const { header, content } of unpackFiles(decompress(downloadPath(checksum, context), context.signal)))
    if (header.type === 'file') all.set(posix.join('/', header.name), content);
  // Debian's archive may have an older version beside the newest.
  const [config] = [...all.keys()]
    .filter((path) => path.endsWith('/config.m4'))
    .sort((a, b) => a.split('/').length - b.split('/').length || b.localeCompare(a, 'en', { numeric: true }));
  if (!config)
    throw new PhpMatrixError('source', `${filename} has no config.m4`, `Check that ${name} is an extension.`);
  const root = config.slice(0, -'config.m4'.length);
  const files = new Map(
    [...all].flatMap(([path, content]) => (path.startsWith(root) ? [[path.slice(root.length), content] as const] : [])),
  );
  const textOf = (path: string): string => files.get(path)?.toString() ?? '';
  return {
    release: filename,
    module: moduleOf({ root: name, files: [...files.keys()], textOf }, { name: filename, text: textOf('config.m4') }),
    tree: {
      ...{ testFiles: [], regenerate: false, revision: { checksum } },
      inputs: new Map([...files].map(([path, content]) => [path, { kind: 'file', id: blobId(content) }])),
      read: (paths) => plainFiles(paths.map((path) => [path, files.get(path) ?? ''])),
    },
  };
}

async function fromPecl(
  { name, version }: OutsideExtension,
  context: AptContext,
): Promise<Omit<LastLookup, 'checkedAt'>> {
  const { settings, signal } = context;
  const [site, own] = [settings.peclUrl ?? PECL_URL, PECL_NAMES[name] ?? name];
  const key = [site, own, version ?? ''];
  const last = await readLastLookup(key, settings);
  const cached = last && (await isDownloaded(last.checksum, context)) ? last : undefined;
  if (cached && (version || Date.now() - cached.checkedAt < RECHECK_MS)) return cached;
  context.progress(`downloading ${name}`);
  try {
    const wanted = version ?? (await get(`${site}/rest/r/${own}/stable.txt`, signal, buffer)).toString().trim();
    if (!/^\d[\w.]*$/.test(wanted)) throw new HttpError(site, `it names no version of ${own}`);
    const filename = `${own}-${wanted}.tgz`;
    const content = await get(`${site}/get/${filename}`, signal, buffer);
    const checksum = createHash('sha256').update(content).digest('hex');
    await saveDownload(filename, checksum, Readable.from([content]), context);
    await writeLastLookup(key, { filename, checksum }, settings);
    return { filename, checksum };
  } catch (error) {
    if (!cached || !(error instanceof HttpError)) throw error;
    context.warn(`${messageOf(error)}. Using the cached ${cached.filename}.`);
    return cached;
  }
}

import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { keyOf } from '../../core/digest.js';
import { unlessMissing } from '../../core/error.js';
import { writeAtomically } from '../../core/files/atomic-file.js';
import { withFolderLock } from '../../core/files/folder-lock.js';
import type { Settings } from '../../core/settings.js';
import type { ArchiveFile } from '../../engine/archive.js';
import { contentsOf, imageFiles, unpackFiles } from '../../engine/archive.js';
import type { Container } from '../../engine/container.js';
import type { Engine } from '../../engine/engine.js';

/**
 * The supervisor and its companion, for this engine. They are compiled once, in the image that
 * `compiler` gives, so that a test container needs no compiler of its own.
 */
export async function testTools(
  engine: Engine,
  compiler: () => Promise<string>,
  { cacheDir }: Settings,
  signal: AbortSignal,
): Promise<ArchiveFile[]> {
  const sources = await imageFiles('tools');
  const path = join(cacheDir, 'tools', `${keyOf([engine.info.platform.arch, contentsOf(sources)])}.tar`);
  const compile = async (container: Container): Promise<Buffer> => {
    await container.upload('/tmp', sources);
    const tar = await buffer(container.stdout(['/tmp/compile.sh']));
    await writeAtomically(path, tar);
    return tar;
  };
  const cached = (): Promise<Buffer | undefined> => unlessMissing(readFile(path));
  const make = async (): Promise<Buffer> =>
    (await cached()) ??
    engine.withContainer({ image: await compiler(), tmpfs: { '/tmp': 'rw,exec' } }, signal, compile);
  const tar = (await cached()) ?? (await withFolderLock(dirname(path), signal, make, { wait: true }));
  const files: ArchiveFile[] = [];
  for await (const { header, content } of unpackFiles(Readable.from([tar])))
    files.push({ path: header.name, kind: 'executable', content });
  return files;
}

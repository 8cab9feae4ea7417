import { keyOf } from '../core/digest.js';
import { probeProgram } from '../platform/elf.js';
import { PLATFORMS } from '../platform/platforms.js';
import { type ArchiveFile, contentsOf, packFiles } from './archive.js';
import type { Images } from './images.js';

/** The id of an image that holds only a tiny program for each platform, as `/ARCH`. It needs no network. */
export async function probeImage(images: Images, signal: AbortSignal): Promise<string> {
  const programs = PLATFORMS.map(
    (one): ArchiveFile => ({ path: one.arch, kind: 'executable', content: probeProgram(one) }),
  );
  const name = images.nameFor('probe', keyOf(contentsOf(programs)));
  return ((await images.find(name)) ?? (await images.import(name, 'probe', packFiles(programs), signal))).id;
}

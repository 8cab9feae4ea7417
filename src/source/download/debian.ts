import { indent, messageOf, PhpMatrixError } from '../../core/error.js';
import { imageFiles } from '../../engine/archive.js';
import { CommandFailed } from '../../engine/container.js';
import type { Engine } from '../../engine/engine.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import { aptVariables } from '../../host/apt.js';
import type { FetchContext } from '../context.js';
import type { Tree } from '../tree.js';
import { downloadPath, isDownloaded, saveDownload } from './downloads.js';
import { type LastLookup, readLastLookup, writeLastLookup } from './last-lookup.js';
import { unpackedTree } from './unpacked.js';

const RECHECK_MS = 24 * 60 * 60 * 1000;

/** apt runs in a container, so that `debian:` works, with Debian's signatures checked, on a host of any kind. */
export interface AptContext extends FetchContext {
  readonly engine: Engine;
  /** The id of a Debian image whose apt settings name the mirror. */
  readonly debianImage: () => Promise<string>;
}

/** The upstream tarball of one of Debian's source packages. */
export async function debianTree(suite: string, name: string, context: AptContext): Promise<Tree> {
  const { checksum } = await debianTarball(suite, name, context);
  return unpackedTree(checksum, async () => downloadPath(checksum, context), context);
}

export async function debianTarball(
  suite: string,
  name: string,
  context: AptContext,
): Promise<Omit<LastLookup, 'checkedAt'>> {
  const key = [context.settings.mirror ?? '', suite, name];
  const last = await readLastLookup(key, context.settings);
  const cached = last && (await isDownloaded(last.checksum, context)) ? last : undefined;
  if (cached && Date.now() - cached.checkedAt < RECHECK_MS) return cached;
  try {
    const tarball = await fetchTarball(suite, name, cached?.checksum ?? '', context);
    await writeLastLookup(key, tarball, context.settings);
    return tarball;
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    const lines = error.output.split('\n');
    const problems = lines.filter((line) => line.startsWith('E:'));
    const message = `cannot get ${name} from Debian ${suite}\n${indent((problems.length > 0 ? problems : lines).join('\n'))}`;
    if (!cached) {
      const hint =
        'A mirror may list a version whose files it does not serve. Set PHPMATRIX_MIRROR to another, or use the release or git: form.';
      throw new PhpMatrixError('source', message, hint);
    }
    context.warn(`${messageOf(message)}\nUsing the cached ${cached.filename}.`);
    return cached;
  }
}

async function fetchTarball(
  suite: string,
  name: string,
  known: string,
  context: AptContext,
): Promise<Omit<LastLookup, 'checkedAt'>> {
  const { engine, signal } = context;
  context.progress('waiting for the base image');
  const spec = { image: await context.debianImage(), network: await engine.outsideNetwork() };
  context.progress(`downloading ${name} from Debian ${suite}`);
  return engine.withContainer(spec, signal, async (container) => {
    await container.upload(SCRIPTS_DIR, await imageFiles('debian'));
    const reply = await container.run([`${SCRIPTS_DIR}/fetch-source.sh`, suite, name, known], {
      env: await aptVariables(context.settings),
    });
    const [, checksum, filename] = /^([0-9a-f]{64}) (\S+)\n$/.exec(reply) ?? [];
    if (!checksum || !filename) throw new PhpMatrixError('source', `apt gave no single tarball for ${name}: ${reply}`);
    if (checksum !== known)
      await saveDownload(filename, checksum, container.stdout(['cat', '/tmp/source/upstream']), context);
    return { filename, checksum };
  });
}

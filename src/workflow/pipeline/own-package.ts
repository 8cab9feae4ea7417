import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { listDiskFiles } from '../../core/files/disk-files.js';
import { packageFile } from '../../core/files/package-files.js';
import { type ArchiveFile, packFiles } from '../../engine/archive.js';

/** The command is bundled, so it needs neither the rest of `dist` nor the docs. */
const FOLDERS = ['dist/cli/chunks', 'dist/web', 'images', 'matrices', 'scripts'];
const FILES = ['dist/cli/main.js', 'dist/cli/LICENCES.txt', 'LICENSE'];

/** This very command as an archive that npm installs. A pull request from a fork can reach no variable that names one. */
export async function packOwnCommand(): Promise<Buffer> {
  const manifest = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as Record<string, unknown>;
  const kept = ['name', 'version', 'license', 'type', 'engines', 'bin', 'dependencies'].map((key) => [
    key,
    manifest[key],
  ]);
  const listed = FOLDERS.flatMap((folder) =>
    (listDiskFiles(packageFile(folder), { recursive: true }) ?? []).map((file) => ({
      ...file,
      path: `${folder}/${file.path}`,
    })),
  );
  const files = [...listed, ...FILES.map((path) => ({ path, executable: path.endsWith('.js') }))].map(
    ({ path, executable }): ArchiveFile => ({
      path: `package/${path}`,
      kind: executable ? 'executable' : 'file',
      content: readFileSync(packageFile(path)),
    }),
  );
  const content = Buffer.from(JSON.stringify(Object.fromEntries(kept), null, 2));
  return gzipSync(await buffer(packFiles([{ path: 'package/package.json', kind: 'file', content }, ...files])));
}

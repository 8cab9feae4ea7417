import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';

export const DISK_LIMIT = { files: 50_000, bytes: 500_000_000 };

const NEVER_ENTERED = /^(\..*|node_modules)$/;

export interface DiskFile {
  /** Relative to the folder that was listed, with forward slashes. */
  readonly path: string;
  readonly source: string;
  readonly executable: boolean;
}

/** The files in a user's folder, following links, or `undefined` if there are too many to copy into a container. */
export function listDiskFiles(root: string, { recursive }: { recursive: boolean }): DiskFile[] | undefined {
  const files: DiskFile[] = [];
  let bytes = 0;
  const visit = (prefix: string, above: readonly string[]): boolean => {
    const folder = realpathSync(join(root, prefix));
    if (above.includes(folder)) return true;
    return readdirSync(folder)
      .sort()
      .every((name) => {
        const source = join(folder, name);
        const stats = statOrNothing(source);
        if (stats?.isDirectory())
          return !recursive || NEVER_ENTERED.test(name) || visit(`${prefix + name}/`, [...above, folder]);
        if (!stats?.isFile()) return true;
        bytes += stats.size;
        return (
          files.push({ path: prefix + name, source, executable: (stats.mode & 0o100) !== 0 }) <= DISK_LIMIT.files &&
          bytes <= DISK_LIMIT.bytes
        );
      });
  };
  return visit('', []) ? files : undefined;
}

/** A dangling or circular link is no file. */
export function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

import type { FileMap } from '../../src/testing/folders.js';
import { engine, signal, toolchains } from './engine.js';

/** An image with the outside programs that judge what we write. */
export function toolsImage(): Promise<string> {
  return toolchains.forPlatform(engine.info.platform, ['lcov:native', 'libjson-xs-perl', 'libxml2-utils', 'systemd']);
}

/** Runs a shell command beside these files, and gives its stdout. Throws if it fails. */
export async function withTools(files: FileMap, command: string, image?: string): Promise<string> {
  return engine.withContainer({ image: image ?? (await toolsImage()) }, signal, async (container) => {
    const all = Object.entries(files).map(([path, content]) => ({
      ...{ path, kind: 'file' as const, content: Buffer.from(content) },
    }));
    await container.upload('/tmp', all);
    return container.run(['sh', '-ec', command], { cwd: '/tmp' });
  });
}

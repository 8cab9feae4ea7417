import { pruningCaches } from '../../cache/locks.js';
import { prune as pruneCaches } from '../../cache/prune.js';
import { EXIT } from '../../core/error.js';
import { bytes, count } from '../../core/text/quantity.js';
import { Engine, NoEngineError } from '../../engine/engine.js';
import { type Context, printJson } from '../io.js';

export async function prune(
  flags: { readonly all?: boolean; readonly json?: boolean },
  context: Context,
): Promise<number> {
  const { settings, stdout } = context;
  const engine = await Engine.connect(settings).catch((error: unknown) => {
    if (error instanceof NoEngineError) return error;
    throw error;
  });
  const pruned = await pruningCaches(context, () =>
    pruneCaches(engine instanceof Engine ? engine : undefined, settings, flags.all === true),
  );
  const removed = [
    count(pruned.images, 'image'),
    count(pruned.containers, 'container'),
    count(pruned.volumes, 'volume'),
  ];
  const lines = [
    `Freed ${bytes(pruned.freedBytes)}`,
    `  ${bytes(pruned.engineBytes)} in the engine: ${removed.join(', ')}`,
    `  ${bytes(pruned.cacheBytes)} in ${settings.cacheDir}`,
    ...(pruned.inUse > 0 ? [`Kept ${pruned.inUse} still in use.`] : []),
    ...(flags.all ? [] : ['Toolchains, compiler caches and downloads are kept. --all removes them too.']),
  ];
  if (flags.json) printJson(context, pruned);
  else stdout.write(`${lines.join('\n')}\n`);
  if (engine instanceof NoEngineError) throw engine;
  return EXIT.passed;
}

import type { Settings } from '../core/settings.js';
import type { Engine } from '../engine/engine.js';
import { describeLack, FEATURES, type FeatureName } from '../engine/features.js';
import { type Check, failedCheck, judgeDisk } from '../host/checks.js';
import { requireAsanStart, tryFeatures } from '../host/trials.js';
import { DEFAULT_DISTRO } from '../matrix/tables/distros.js';
import { Toolchains } from '../php/images/toolchains.js';

const WORKING: Readonly<Record<FeatureName, readonly [name: string, detail: string]>> = {
  memory: ['memory limit', 'a container gets it'],
  processes: ['process limit', 'a container gets it'],
  ipv6: ['::1', 'a program binds to it'],
  tmpfs: ['tmpfs', 'a program runs from it'],
};

/** What can be tried only in Debian. That image is pulled or made first, as it would be for a run. */
export async function checkContainers(
  engine: Engine,
  { asan, progress }: { readonly asan: boolean; readonly progress: (text: string) => void },
  settings: Settings,
  signal: AbortSignal,
): Promise<Check[]> {
  const toolchains = new Toolchains(engine, settings, signal);
  const attempt = (name: string, work: () => Promise<Check[]>): Promise<Check[]> =>
    work().catch((error: unknown) => {
      signal.throwIfAborted();
      return [failedCheck(name, error)];
    });
  const features = async (image: string): Promise<Check[]> => {
    const { lacking, free } = await tryFeatures(engine, image, signal);
    const judge = (feature: FeatureName): Check => {
      const [[name, detail], { cost, remedy }] = [WORKING[feature], FEATURES[feature]];
      if (!lacking.includes(feature)) return { name, status: 'ok', detail };
      return { name, status: cost ? 'warning' : 'failed', detail: describeLack(feature), remedy };
    };
    return [judgeDisk('engine disk', engine.info.rootDir, free), ...(Object.keys(WORKING) as FeatureName[]).map(judge)];
  };
  const sanitizer = async (): Promise<Check[]> => {
    await requireAsanStart(engine, await toolchains.base(progress), signal);
    return [{ name: 'ASan', status: 'ok', detail: 'a program with it starts every time' }];
  };
  try {
    const image = await toolchains.plain(DEFAULT_DISTRO, progress);
    return [...(await attempt('containers', () => features(image))), ...(asan ? await attempt('ASan', sanitizer) : [])];
  } catch (error) {
    signal.throwIfAborted();
    // Builds from a registry or a saved cache run without it.
    return [{ ...failedCheck('base image', error), status: 'warning' }];
  }
}

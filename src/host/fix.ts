import type { Settings } from '../core/settings.js';
import type { Engine } from '../engine/engine.js';
import { installPackages } from './apt.js';
import type { HostFixes, HostReport } from './checks.js';
import { registerEmulator, registerInEngine } from './emulators.js';
import { startPrivateEngine } from './private-engine.js';

/** The fixes in words, for the user to agree to. Empty when there is nothing to do. */
function describeFixes(
  { packages, startEngine, emulators, emulatorsInEngine = [] }: HostFixes,
  settings: Settings,
): string[] {
  const { socket, dataDir } = settings.privateEngine;
  return [
    ...(packages.length > 0 ? [`install with apt: ${packages.join(', ')}`] : []),
    ...(startEngine ? [`start a private dockerd, if none answers by then (socket ${socket}, data in ${dataDir})`] : []),
    ...emulators.map(({ arch }) => `register QEMU for ${arch} with the kernel, until the next reboot`),
    ...emulatorsInEngine.map(
      ({ arch }) => `register QEMU for ${arch} with the engine's kernel, through a privileged container`,
    ),
  ];
}

/**
 * Applies remedies until none is left or `agree` declines, and gives the final report. What the engine can run
 * is only known once there is an engine, so a fresh machine takes two rounds.
 */
export async function fixHost(
  settings: Settings,
  check: () => Promise<HostReport>,
  agree: (steps: string[], fixes: HostFixes) => Promise<boolean>,
  imageWith: (engine: Engine, packages: string[]) => Promise<string>,
  signal: AbortSignal,
): Promise<HostReport> {
  const tried = new Set<string>();
  let report = await check();
  for (;;) {
    const steps = describeFixes(report.fixes, settings);
    if (steps.every((step) => tried.has(step)) || !(await agree(steps, report.fixes))) return report;
    for (const step of steps) tried.add(step);
    const agreed = report.fixes;
    if (agreed.packages.length > 0) {
      await installPackages(agreed.packages);
      // Under systemd the packages start an engine and register emulators by themselves.
      report = await check();
    }
    const { startEngine, emulators } = report.fixes;
    if (startEngine && agreed.startEngine) await startPrivateEngine(settings);
    for (const platform of emulators.filter((one) => agreed.emulators.includes(one)))
      await registerEmulator(platform, settings);
    if (report.engine && agreed.emulatorsInEngine?.length)
      await registerInEngine(
        agreed.emulatorsInEngine,
        report.engine,
        await imageWith(report.engine, ['mount', 'qemu-user-static']),
        settings,
        signal,
      );
    report = await check();
  }
}

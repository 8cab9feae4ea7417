import { createInterface } from 'node:readline/promises';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { valid } from '../../core/problem.js';
import { Engine } from '../../engine/engine.js';
import { executionOf } from '../../engine/probe.js';
import type { HostFixes } from '../../host/checks.js';
import { type Check, checkHost, failedCheck, type HostReport, judgeExecution } from '../../host/checks.js';
import { unregisterEmulators, unregisterInEngine } from '../../host/emulators.js';
import { fixHost } from '../../host/fix.js';
import { stopPrivateEngine } from '../../host/private-engine.js';
import { aboutMachine } from '../../host/system.js';
import { loadMatrix } from '../../matrix/definition/load.js';
import type { EngineChoice } from '../../matrix/definition/scale-schema.js';
import { parseArch } from '../../matrix/definition/values.js';
import { Toolchains } from '../../php/images/toolchains.js';
import { defaultPlatforms, type Platform } from '../../platform/platforms.js';
import { printable, type Style, table } from '../../report/text.js';
import { connectNamed } from '../../runtime/engine-pool.js';
import { hostPlatform } from '../../runtime/plan-cells.js';
import { checkContainers } from '../../workflow/container-checks.js';
import { type Context, paintFor, printJson } from '../io.js';
import type { SelectorFlags } from '../options.js';

export interface DoctorFlags extends Pick<SelectorFlags, 'file' | 'arch' | 'build'> {
  readonly fix?: boolean;
  readonly yes?: boolean;
  readonly stop?: boolean;
  readonly json?: boolean;
}

const MARKS: Readonly<Record<Check['status'], readonly [Style, string]>> = {
  ok: ['green', 'ok'],
  warning: ['yellow', 'warning'],
  failed: ['red', 'FAILED'],
};

export async function doctor(flags: DoctorFlags, context: Context): Promise<number> {
  if (flags.stop && flags.fix) throw new PhpMatrixError('usage', '--stop undoes --fix', 'Give one of them.');
  if (flags.stop) return stop(flags, context);
  const { settings, signal, stdout, env } = context;
  const matrix = await loadMatrix({ file: flags.file, arch: flags.arch, build: flags.build, cwd: context.cwd });
  const wanted = (own: Platform): Platform[] => {
    const named = (names: readonly string[]): Platform[] => names.map((name) => valid(parseArch(name)));
    const included = flags.arch ? [] : matrix.include.flatMap(({ arch }) => arch ?? []);
    return [
      ...new Set([...(matrix.axes.arch ? named(matrix.axes.arch.values) : defaultPlatforms(own)), ...named(included)]),
    ];
  };
  const platformsFor = (own: Platform): Platform[] => wanted(own).filter(({ arch }) => !matrix.engines?.[arch]);
  const check = (): Promise<HostReport> => checkHost(settings, signal, platformsFor);
  const imageWith = (engine: Engine, packages: string[]): Promise<string> =>
    new Toolchains(engine, settings, signal).slimWith(packages, () => {});
  const usual = await (flags.fix
    ? fixHost(settings, check, (steps, fixes) => agree(steps, fixes, flags, context), imageWith, signal)
    : check());
  const elsewhere = wanted(hostPlatform()).flatMap((platform) => {
    const choice = matrix.engines?.[platform.arch];
    return choice ? checkNamedEngine(platform, choice, context) : [];
  });
  const builds = [...(matrix.axes.build?.values ?? []), ...matrix.include.flatMap(({ build }) => build ?? [])];
  const wishes = {
    asan: builds.some((name) => /(^|\W)asan(\W|$)/.test(name)),
    progress: (text: string): void => void (context.stderr.isTTY && context.stderr.write(`${text}\n`)),
  };
  const canTry = !usual.checks.some(({ name }) => name === 'base image' || name === 'containers');
  const inside = usual.engine && canTry ? await checkContainers(usual.engine, wishes, settings, signal) : [];
  const checks = [...usual.checks, ...inside, ...(await Promise.all(elsewhere))];

  const ok = checks.every(({ status }) => status !== 'failed');
  if (flags.json) {
    printJson(context, { ok, checks, about: aboutMachine(usual.engine?.info, env) });
  } else {
    const paint = paintFor(stdout, env);
    const rows = checks.flatMap(({ name, status, detail, remedy }) => [
      [paint(...MARKS[status]), name, printable(detail)],
      ...(remedy ? [['', '', remedy]] : []),
    ]);
    stdout.write(`${ok ? 'This machine is ready.' : 'This machine is not ready.'}\n\n${table(rows)}\n`);
  }
  return ok ? EXIT.passed : EXIT.failed;
}

/** An engine that the matrix names is another machine's, and is never fixed from here. */
async function checkNamedEngine(
  platform: Platform,
  choice: EngineChoice,
  { settings, signal }: Context,
): Promise<Check> {
  const name = platform.arch;
  try {
    const engine = await connectNamed(name, choice, settings);
    const place = `on the engine ${engine.info.version} at ${engine.info.address}`;
    const how = (await executionOf(engine, [platform], signal)).get(platform) ?? 'none';
    const check = judgeExecution(platform, how, `Run "phpmatrix doctor --fix --arch ${name}" on that machine.`);
    return { ...check, detail: `${how === 'none' ? 'no program of this architecture runs' : check.detail} ${place}` };
  } catch (error) {
    signal.throwIfAborted();
    return failedCheck(name, error);
  }
}

async function agree(
  steps: readonly string[],
  { emulatorsInEngine = [] }: HostFixes,
  { yes }: DoctorFlags,
  { stdin, stderr, signal }: Context,
): Promise<boolean> {
  signal.throwIfAborted();
  stderr.write(`As root, phpmatrix will:\n${steps.map((step) => `  - ${step}\n`).join('')}`);
  stderr.write('"phpmatrix doctor --stop" stops what it starts.\n');
  // Another machine is never changed unasked.
  if (!yes && !stdin.isTTY && emulatorsInEngine.length > 0) {
    stderr.write('Without a terminal to ask on, that needs --yes.\n');
    return false;
  }
  if (yes || !stdin.isTTY) return true;
  // Left in line mode, the terminal turns Ctrl-C into the signal that we already handle.
  const lines = createInterface({ input: stdin, output: stderr, terminal: false });
  const ended = new Promise<string>((resolve) => lines.once('close', () => resolve('')));
  try {
    return /^\s*y(es)?\s*$/i.test(await Promise.race([lines.question('Go ahead? [y/N] ', { signal }), ended]));
  } finally {
    lines.close();
  }
}

async function stop({ json }: DoctorFlags, context: Context): Promise<number> {
  const { settings, signal } = context;
  const reached = await Engine.connect(settings).catch(() => undefined);
  const inEngine = reached ? await unregisterInEngine(reached, settings, signal) : [];
  const engine = await stopPrivateEngine(settings);
  const emulators = [...inEngine, ...(await unregisterEmulators(settings))].map(({ arch }) => arch);
  const lines = [
    engine
      ? `Stopped the private engine. Its images stay in ${context.settings.privateEngine.dataDir}.`
      : 'The private engine is not running.',
    ...emulators.map((arch) => `Removed the emulator for ${arch}.`),
  ];
  if (json) printJson(context, { engine, emulators });
  else context.stdout.write(`${lines.join('\n')}\n`);
  return EXIT.passed;
}

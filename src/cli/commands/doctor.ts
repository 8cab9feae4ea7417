import { createInterface } from 'node:readline/promises';
import { EXIT, errorData, PhpMatrixError } from '../../core/error.js';
import { valid } from '../../core/problem.js';
import { runnablePlatforms } from '../../engine/probe.js';
import { type Check, checkHost, type HostReport } from '../../host/checks.js';
import { unregisterEmulators } from '../../host/emulators.js';
import { fixHost } from '../../host/fix.js';
import { stopPrivateEngine } from '../../host/private-engine.js';
import { loadMatrix } from '../../matrix/definition/load.js';
import type { EngineChoice } from '../../matrix/definition/scale-schema.js';
import { parseArch } from '../../matrix/definition/values.js';
import { defaultPlatforms, type Platform } from '../../platform/platforms.js';
import { printable, type Style, table } from '../../report/text.js';
import { connectNamed } from '../../runtime/engine-pool.js';
import { hostPlatform } from '../../runtime/plan-cells.js';
import { type Context, paintFor, printJson } from '../io.js';
import type { SelectorFlags } from '../options.js';

export interface DoctorFlags extends Pick<SelectorFlags, 'file' | 'arch'> {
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
  const matrix = await loadMatrix({ file: flags.file, arch: flags.arch, cwd: context.cwd });
  const wanted = (own: Platform): Platform[] => {
    const named = (names: readonly string[]): Platform[] => names.map((name) => valid(parseArch(name)));
    const included = flags.arch ? [] : matrix.include.flatMap(({ arch }) => arch ?? []);
    return [
      ...new Set([...(matrix.axes.arch ? named(matrix.axes.arch.values) : defaultPlatforms(own)), ...named(included)]),
    ];
  };
  const platformsFor = (own: Platform): Platform[] => wanted(own).filter(({ arch }) => !matrix.engines?.[arch]);
  const check = (): Promise<HostReport> => checkHost(settings, signal, platformsFor);
  const usual = await (flags.fix ? fixHost(settings, check, (steps) => agree(steps, flags, context)) : check());
  const elsewhere = wanted(hostPlatform()).flatMap((platform) => {
    const choice = matrix.engines?.[platform.arch];
    return choice ? checkNamedEngine(platform, choice, context) : [];
  });
  const checks = [...usual.checks, ...(await Promise.all(elsewhere))];

  const ok = checks.every(({ status }) => status !== 'failed');
  if (flags.json) {
    printJson(context, { ok, checks });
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
    if ((await runnablePlatforms(engine, [platform], signal)).size > 0)
      return { name, status: 'ok', detail: `a program of this architecture runs ${place}` };
    const remedy = `Run "phpmatrix doctor --fix --arch ${name}" on that machine.`;
    return { name, status: 'failed', detail: `no program of this architecture runs ${place}`, remedy };
  } catch (error) {
    signal.throwIfAborted();
    const { message, hint } = errorData(error);
    return { name, status: 'failed', detail: message, remedy: hint };
  }
}

async function agree(
  steps: readonly string[],
  { yes }: DoctorFlags,
  { stdin, stderr, signal }: Context,
): Promise<boolean> {
  signal.throwIfAborted();
  stderr.write(`As root, phpmatrix will:\n${steps.map((step) => `  - ${step}\n`).join('')}`);
  stderr.write('"phpmatrix doctor --stop" stops what it starts.\n');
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
  const engine = await stopPrivateEngine(context.settings);
  const emulators = (await unregisterEmulators(context.settings)).map(({ arch }) => arch);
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

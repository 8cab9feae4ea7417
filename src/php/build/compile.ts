import { posix } from 'node:path';
import { indent, LoggedError } from '../../core/error.js';
import { linesOf } from '../../core/text/lines.js';
import { quoted } from '../../core/text/quote.js';
import type { ArchiveFile } from '../../engine/archive.js';
import { CommandFailed, type Container } from '../../engine/container.js';
import { BUILD_DIR, SCRIPTS_DIR } from '../../engine/layout.js';
import type { Tree } from '../../source/tree.js';
import { BuildErrors } from './errors.js';
import type { Recipe } from './recipe.js';

const SILENCE_MINUTES = 60;

export interface BuildObserver {
  log(line: string): void;
  progress(text: string, done?: number, total?: number): void;
}

/** Sends the whole tree. Grammars are made newer than any parser that came with them, if those must be regenerated. */
export async function uploadTree(container: Container, tree: Tree, folder: string): Promise<void> {
  const prefix = posix.relative(BUILD_DIR, folder);
  async function* files(): AsyncGenerator<ArchiveFile> {
    for await (const file of tree.read([...tree.inputs.keys()])) {
      const newerBy = tree.regenerate && /\.(y|l|re)$/.test(file.path) ? 1 : 0;
      yield { ...file, path: posix.join(prefix, file.path), newerBy };
    }
  }
  await container.upload(BUILD_DIR, files());
}

/** Overwrites files of an earlier build, dated by the container's own clock so that `make` sees them as new. */
export async function uploadChanges(
  container: Container,
  tree: Tree,
  changed: readonly string[],
  folder: string,
): Promise<void> {
  // A newer stub would make the last build's PHP regenerate its header, which a clean build does not do.
  const stubs = changed.filter((path) => path.endsWith('.stub.php'));
  if (stubs.length > 0) await container.upload(folder, tree.read(stubs));
  await container.upload(folder, tree.read(changed.filter((path) => !stubs.includes(path))), { touch: true });
}

/** The environment of a step's script. With `OWN_COMMAND`, a user's own command replaces the step. */
export type StepEnv = Readonly<Record<string, string>>;

/** If the recipe has a command for this step. One for configure gets the `NAME=value` arguments as variables too. */
export function ownStep(
  { commands, configure: args, extensions = [] }: Recipe,
  step: 'configure' | 'make',
): StepEnv | undefined {
  const command = commands?.[step];
  if (command === undefined) return undefined;
  const variables = args.flatMap((argument) => {
    const [, name, value = ''] = /^(\w+)=(.*)$/s.exec(argument) ?? [];
    return name && step === 'configure' ? [[name, value] as const] : [];
  });
  return { ...Object.fromEntries(variables), EXTENSIONS: extensions.join(' '), OWN_COMMAND: command };
}

export async function configure(
  container: Container,
  args: readonly string[],
  env: StepEnv,
  observer: BuildObserver,
): Promise<void> {
  observer.progress('configuring');
  const words = args.map(quoted).join(' ');
  const first = env.FOLDER ? 'phpize && ' : env.REGENERATE ? './buildconf --force && ' : '';
  observer.log(env.OWN_COMMAND ? `$ set -- ${words}\n$ ${env.OWN_COMMAND}` : `$ ${first}./configure ${words}`);
  await runStep(container, 'configure', args, env, (line) => observer.log(line));
}

/** Gives the number of files compiled. */
export async function make(container: Container, jobs: number, env: StepEnv, observer: BuildObserver): Promise<number> {
  let [compiled, total] = [0, 0];
  observer.progress('compiling');
  observer.log(`$ ${env.OWN_COMMAND ?? `make -j${jobs}`}`);
  await runStep(container, 'make', [String(jobs)], env, (line) => {
    const announced = /^Files to compile: (\d+)$/.exec(line);
    if (announced) total = Number(announced[1]);
    else observer.log(line);
    if (line.startsWith('CC ')) observer.progress('compiling', ++compiled, Math.max(total, compiled));
  });
  return compiled;
}

async function runStep(
  container: Container,
  step: string,
  args: readonly string[],
  env: StepEnv,
  onLine: (line: string) => void,
): Promise<void> {
  const errors = new BuildErrors(env.ROOT);
  const silence = new AbortController();
  const watchdog = setTimeout(() => silence.abort(), SILENCE_MINUTES * 60_000);
  try {
    const output = container.stdout([`${SCRIPTS_DIR}/${step}.sh`, ...args], { env, signal: silence.signal });
    for await (const line of linesOf(output)) {
      watchdog.refresh();
      errors.read(line);
      onLine(line);
    }
  } catch (error) {
    if (silence.signal.aborted) throw new LoggedError('build', `${step} was silent for ${SILENCE_MINUTES} minutes`);
    if (!(error instanceof CommandFailed)) throw error;
    const how = error.status === 137 ? 'was killed, perhaps for lack of memory' : 'failed';
    throw new LoggedError(
      'build',
      `${step} ${how}\n${indent(errors.summary() || error.output)}`,
      error.status === 137 || errors.diskIsFull,
    );
  } finally {
    clearTimeout(watchdog);
  }
}

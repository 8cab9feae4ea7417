// How a project's own GitHub workflow builds and tests it. Nothing of it is run here.

import { join } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { entriesOf, readSmall } from './listing.js';

export interface TestCommand {
  readonly command: string;
  readonly env: Readonly<Record<string, string>>;
}

export interface Workflow {
  /** From the repository's root. */
  readonly file: string;
  readonly versions: readonly string[];
  readonly extensions: readonly string[];
  /** All that it installs with apt. */
  readonly packages: readonly string[];
  readonly configure: readonly string[];
  /** The images of its services, and the programs that it starts. */
  readonly servers: readonly string[];
  readonly tests: readonly TestCommand[];
}

const loose = <T>(shape: z.ZodType<T>): z.ZodType<T | undefined> => shape.optional().catch(undefined);
const TEXTS = loose(z.record(z.string(), z.string()));
const STEP = z.object({
  uses: loose(z.string()),
  run: loose(z.string()),
  with: TEXTS,
  env: TEXTS,
  'continue-on-error': loose(z.string()),
});
const JOB = z.object({
  'runs-on': loose(z.string()),
  env: TEXTS,
  strategy: loose(z.object({ matrix: loose(z.record(z.string(), z.unknown())) })),
  services: loose(z.record(z.string(), z.object({ image: loose(z.string()) }))),
  steps: z.array(STEP),
});
const FILE = z.object({ env: TEXTS, jobs: z.record(z.string(), loose(JOB)) });
type Job = z.infer<typeof JOB>;

/** After any variables and the PHP that starts it. */
const TEST =
  /^(\S*\b(phpunit|pest|atoum|paratest|run-[\w-]*tests\.php)(\s|$)|make\b.* (test|check)\b|composer (run(-script)? )?tests?\b|(\.\/)?(tests?|spec)\/\S+\.php\b|pear run-tests\b)/;

const FOLDER = '.github/workflows';

function filesIn(repository: string): string[] {
  return entriesOf(join(repository, FOLDER)).flatMap(({ name }) => (/\.ya?ml$/.test(name) ? `${FOLDER}/${name}` : []));
}

export function unreadableWorkflows(repository: string): string[] {
  return filesIn(repository).filter((file) => !contentOf(join(repository, file))?.jobs);
}

/** The Linux job that runs tests on the most PHP versions. */
export function readWorkflow(repository: string): Workflow | undefined {
  const found = filesIn(repository).flatMap((file) => {
    const { env, jobs = {} } = contentOf(join(repository, file)) ?? {};
    return Object.values(jobs).flatMap((job) => (job ? workflowOf(file, { ...job, env: { ...env, ...job.env } }) : []));
  });
  return found.sort((a, b) => b.versions.length - a.versions.length)[0];
}

function contentOf(path: string): z.infer<typeof FILE> | undefined {
  try {
    return FILE.parse(parse(readSmall(path), { schema: 'failsafe', merge: true, logLevel: 'error' }));
  } catch {
    return undefined;
  }
}

function workflowOf(
  file: string,
  { 'runs-on': system = '', env = {}, strategy, services = {}, steps }: Job,
): Workflow | [] {
  const { include, ...axes } = strategy?.matrix ?? {};
  const valuesOf = (key: string): string[] => {
    const entries = z.array(z.record(z.string(), z.unknown())).catch([]).parse(include);
    return [axes[key] ?? entries.map((entry) => entry[key])].flat().filter((value) => typeof value === 'string');
  };
  /** With the first value of each axis. */
  const resolved = (text: string): string =>
    text.replace(
      /\$\{\{\s*(matrix|env)\.([\w-]+)\s*\}\}/g,
      (whole, from: string, key: string) => (from === 'env' ? env[key] : valuesOf(key)[0]) ?? whole,
    );
  const allOf = (text: string): string[] => {
    const key = /\$\{\{\s*matrix\.([\w-]+)\s*\}\}/.exec(text)?.[1];
    return key ? valuesOf(key) : [resolved(text)];
  };
  const linesOf = (script = ''): string[] =>
    resolved(script)
      .replace(/\\\r?\n/g, ' ')
      .split(/\r?\n|&&/)
      .map((line) =>
        line
          .trim()
          .replace(/\s+/g, ' ')
          .replace(/^sudo (-E )?/, ''),
      );
  const wordsAfter = (start: RegExp): string[] =>
    steps
      .flatMap(({ run }) => linesOf(run))
      .flatMap((line) =>
        start.test(line)
          ? (line
              .replace(start, '')
              .split(/ [|;>]/)[0]
              ?.split(' ') ?? [])
          : [],
      );

  const isLiteral = (text: string): boolean => !text.includes('$');
  const tests = steps.flatMap((step) =>
    linesOf(step['continue-on-error'] === 'true' ? '' : step.run).flatMap((line): TestCommand[] => {
      const [, variables = '', command = ''] = /^((?:\w+=\S* )*)(.*)/.exec(line.replace(/^\$\w*PHP\w* /, 'php ')) ?? [];
      if (!TEST.test(command.replace(/^php( -d ?\S+| -n)* /, ''))) return [];
      const inline = [...variables.matchAll(/(\w+)=(\S*)/g)].map(([, name = '', value = '']) => [name, value] as const);
      const all = [...Object.entries({ ...env, ...step.env }), ...inline].map(([name, value]) => [
        name,
        resolved(value),
      ]);
      return [{ command, env: Object.fromEntries(all.filter(([, value = '']) => isLiteral(value))) }];
    }),
  );
  if (tests.length === 0 || allOf(system).every((name) => /windows|macos/i.test(name))) return [];
  const setup = steps.find(({ uses }) => uses?.includes('/setup-php@'))?.with ?? {};
  return {
    ...{ file, tests },
    versions: [...new Set(allOf(setup['php-version'] ?? '').filter((version) => /^\d\.\d+$/.test(version)))],
    extensions: resolved(setup.extensions ?? '')
      .split(/[\s,]+/)
      .filter((name) => /^[a-z]\w*$/i.test(name) && name !== 'none'),
    packages: [
      ...new Set(wordsAfter(/^apt(-get)? (-\S+ )*install /).filter((word) => /^[a-z][a-z0-9+.-]+$/.test(word))),
    ],
    configure: wordsAfter(/^\.\/configure\b/).filter(
      (word) => /^--(en|dis)able-|^--with/.test(word) && isLiteral(word),
    ),
    servers: [
      ...Object.entries(services).map(([name, { image }]) => resolved(image ?? name)),
      ...steps.flatMap(({ run, uses }) => [
        ...linesOf(run).map((line) => line.replace(/^(systemctl start|service) /, '').split(' ')[0] ?? ''),
        uses ?? '',
      ]),
    ].flatMap((text) => /\b(redis|memcached|mysql|mariadb|postgres)(?:ql|d)?(?![\w.]|-cli)/.exec(text)?.[1] ?? []),
  };
}

import { stringify } from 'yaml';
import type { ProjectKind } from '../../project/find-project.js';
import type { Proposal } from './proposal.js';

export interface TemplateValues {
  readonly php?: readonly string[];
  readonly arch: readonly string[];
  readonly extensions?: readonly string[];
  readonly tests?: readonly string[];
  /** Where editors find the JSON Schema, relative to the file. */
  readonly schema: string;
  readonly nightly?: boolean;
  readonly proposal?: Proposal;
}

const STARTING_POINTS: Readonly<Record<ProjectKind | 'other', { php: string[]; tests: string[] }>> = {
  'php-src': { php: ['.'], tests: [] },
  extension: { php: [], tests: [] },
  composer: { php: [], tests: [] },
  pear: { php: [], tests: [] },
  other: { php: ['debian:8.2'], tests: ['ext/date'] },
};

const EXTENSION = `
# extension:
#   configure: [--with-example]
#   packages: [libexample-dev]
#   needs: [session, igbinary]
`;
const SUITES = `
# In place of the suites that are detected:
# suites:
#   unit: { framework: phpunit, command: vendor/bin/phpunit --testsuite unit }
#   smoke: { command: php bin/smoke.php }
`;

const BRANCHES = { php: ['git:master', 'git:PHP-*.* newest 2'], tests: [] };
const NIGHTLY = `
nightly:
  bisect: true
  # url: https://example.org/php/
  # mail: { from: nightly@example.org, to: [team@example.org] }  # through the server in PHPMATRIX_SMTP_URL
  # webhooks: [{ format: slack, env: SLACK_WEBHOOK_URL }]
`;

/** The text of a first matrix file for this kind of folder. */
export function matrixTemplate(kind: ProjectKind | undefined, values: TemplateValues): string {
  const start = values.nightly ? BRANCHES : STARTING_POINTS[kind ?? 'other'];
  const { from, versions = [], extensions = [], services = [], choices = {}, remarks = [] } = values.proposal ?? {};
  const php = values.php ?? (versions.length > 0 && !values.nightly ? versions : start.php);
  const isProject = kind !== undefined && kind !== 'php-src';
  const list = (items: readonly string[]): string =>
    `[${items.map((item) => (/^[\w./][\w./:-]*$/.test(item) ? item : JSON.stringify(item))).join(', ')}]`;
  const { extension, suites } = choices;
  const section = (content: object): string =>
    `\n${stringify(content, { lineWidth: 0, aliasDuplicateObjects: false })}`;
  const own = [
    extension ? section({ extension }) : kind === 'extension' ? EXTENSION : '',
    suites ? section({ suites }) : isProject ? SUITES : '',
  ].join('');
  return `# yaml-language-server: $schema=${values.schema}
${[...(from ? [`From ${from}.`] : []), ...remarks].map((line) => `# ${line.replace(/\p{Cc}/gu, ' ')}\n`).join('')}matrix:
  # 8.2, ">=8.1", git:master, pr:12413, debian:8.2, apt:8.4, image:php:8.4-cli, ./folder or ./php.tar.xz
  ${php.length > 0 ? `php: ${list(php)}` : '# Without it, each supported version comes from the quickest origin.\n  # php: [apt:8.4]'}
  arch: ${list(values.arch)}
  # build: [default, debug-zts]
  # mode: [plain, jit]
${php === versions ? "\n# From an official image or Debian's packages where that can be, and not from source.\norigin: quickest\n" : ''}
# Extensions on top of --disable-all, or the presets bundled and common.
extensions: ${list(values.extensions ?? extensions)}
${services.length > 0 ? `services: ${list(services)}` : '# services: [mysql, postgres, redis, memcached]'}

# Files, folders or globs, in the PHP tree or on disk. An empty list means ${isProject ? "all the project's tests" : "PHP's whole suite"}.
tests: ${list(values.tests?.length ? values.tests : start.tests)}
${own}${values.nightly ? NIGHTLY : ''}`;
}

import type { DraftCase, TestKind } from './cases.js';
import { type Callable, fullName } from './reflection.js';
import { ENUM, FILE, FOLDER } from './values.js';

const TITLES: Readonly<Record<TestKind, string>> = {
  basic: 'basic use',
  error: 'wrong arguments',
  variation: 'integer boundaries and unusual values',
};
/** No build lacks these. */
const ALWAYS_THERE = ['core', 'date', 'hash', 'json', 'pcre', 'random', 'reflection', 'spl', 'standard'];
/** These want the name to be free. */
const MAKES_FOLDER = /^(mkdir|link|symlink|copy|rename|mail|move_uploaded_file)$/;
export const LAST_LINE = 'Done';

export interface TestDraft {
  readonly callable: Callable;
  readonly kind: TestKind;
  readonly cases: readonly DraftCase[];
  /** Why a case is only a comment, by its label. */
  readonly leftOut: ReadonlyMap<string, string>;
}

/** `DateTime_format_basic` */
export function stemFor(callable: Callable, kind: TestKind): string {
  return `${fullName(callable).replace(/::|\\/g, '_')}_${kind}`;
}

/** As the folders of ext/ and the EXTENSIONS section have it. */
export function extensionOf({ extension = 'core' }: Callable): string {
  return extension.toLowerCase().replace('zend opcache', 'opcache').replace('-', '_');
}

export function markerOf({ label }: DraftCase): string {
  return `-- ${label} --`;
}

/** The .phpt file, one character for each byte. `expectation` is a whole section. */
export function testText({ callable, kind, cases, leftOut }: TestDraft, expectation: string): string {
  const entries = cases.flatMap(({ label, code }) => {
    const entry = `'${label.replace(/'|\\(?=['\\]|$)/g, '\\$&')}' => ${code},`;
    const reason = leftOut.get(label);
    // A comment ends at "?>", as well as with its line.
    return reason === undefined
      ? [entry]
      : [`// Left out, because it ${reason.replace(/[^ -~]|\?(?=>)/g, ' ')}`, `// ${entry}`];
  });
  const paths = Object.entries({ [FILE]: 'tmp', [FOLDER]: 'dir' })
    .filter(([name]) => cases.some(({ code }) => new RegExp(`\\${name}\\b`).test(code)))
    .map(([name, suffix]) => ({ name, path: `__DIR__ . '/${stemFor(callable, kind)}.${suffix}'` }));
  const extension = extensionOf(callable);
  const lines = [
    ...['--TEST--', `${fullName(callable)}(): ${TITLES[kind]}`],
    ...(ALWAYS_THERE.includes(extension) ? [] : ['--EXTENSIONS--', extension]),
    ...['--FILE--', '<?php'],
    ...paths.map(({ name, path }) => `${name} = ${path};`),
    ...(paths.some(({ name }) => name === FILE) ? [`file_put_contents(${FILE}, "abc\\n");`] : []),
    ...(paths.some(({ name }) => name === FOLDER) && !MAKES_FOLDER.test(callable.name) ? [`mkdir(${FOLDER});`] : []),
    ...(cases.some(({ code }) => code.includes(ENUM)) ? ['enum Suit: int { case Hearts = 1; }'] : []),
    ...['$cases = [', ...entries.map((entry) => `    ${entry}`), '];'],
    'foreach ($cases as $label => $case) {',
    '    echo "-- $label --\\n";',
    '    try {',
    '        var_dump($case());',
    '    } catch (Throwable $e) {',
    `        echo get_class($e), ': ', $e->getMessage(), "\\n";`,
    '    }',
    '}',
    ...[`echo "${LAST_LINE}\\n";`, '?>'],
    ...(paths.length > 0
      ? ['--CLEAN--', '<?php', ...paths.map(({ path }) => `@unlink(${path}) || @rmdir(${path});`), '?>']
      : []),
  ];
  return `${lines.join('\n')}\n${expectation}\n`;
}

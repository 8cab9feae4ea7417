import { PhpMatrixError } from '../core/error.js';

const STATUS_ENTRY = /^(X?FAIL|X?LEAK|WARN|PASS|SKIPP|BORK)ED[\s,;]+(.+)$/i;
/** A comment, or the fence that comes along from a bug report. */
const NO_ENTRY = /^(#(?! .+\.phpt: )|```|$)/;

/**
 * The failed tests of a list, or `undefined` if the lines are not one. The runner's `-w` lists paths, and `-W` a status
 * before each. A redirected test is `# driver: shared`. `name` is the file's, for errors.
 */
export function failuresInList(lines: readonly string[], name: string): string[] | undefined {
  const all = lines.flatMap((raw, index) => {
    const text = raw.trim().replace(/^\d{1,3}\) /, '');
    const [, status, rest = text] = STATUS_ENTRY.exec(text) ?? [];
    return NO_ENTRY.test(text)
      ? []
      : [{ line: index + 1, text, status, path: /^# (.+?\.phpt): /.exec(rest)?.[1] ?? rest }];
  });
  // A report has sentences around its list.
  const entries = all.filter(({ text }) => text.includes('.phpt') || text.includes('\t') || !/ |[:!?.,]$/.test(text));
  if (entries.filter(({ path }) => path.endsWith('.phpt')).length * 2 <= entries.length) return undefined;
  const hasStatuses = entries.some(({ status }) => status);
  const odd = entries.find(
    ({ status, path }) => !path.endsWith('.phpt') || (hasStatuses && !status) || path.includes('\t'),
  );
  if (odd) {
    const form = hasStatuses
      ? 'a status such as FAILED, a tab and the path of a .phpt file'
      : 'the path of a .phpt file';
    throw new PhpMatrixError(
      'usage',
      `${name}:${odd.line}  cannot read ${JSON.stringify(odd.text.slice(0, 200))}`,
      `Each line must be ${form}.`,
    );
  }
  return entries.filter(({ status }) => !status || /^(FAIL|LEAK|BORK)$/i.test(status)).map(({ path }) => path);
}

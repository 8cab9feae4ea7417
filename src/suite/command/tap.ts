import { stripVTControlCharacters } from 'node:util';
import { type FinalResults, Parser, type Result } from 'tap-parser';
import { stringify } from 'yaml';
import { PhpMatrixError } from '../../core/error.js';
import type { Case } from './cases.js';

export interface TapReading {
  readonly cases: readonly Case[];
  /** Why they may not be all. */
  readonly problem?: PhpMatrixError;
}

/** The test points of TAP 12 to 14, with those of subtests. `name` is the stream's, for errors. */
export function readTap(text: string, name: string, group?: string): TapReading {
  const cases: Case[] = [];
  const problems: string[] = [];
  const follow = (parser: Parser, path: () => string[]): void => {
    let inner = 0;
    parser.on('child', (child: Parser) => {
      inner = cases.length;
      follow(child, () => [...path(), child.name]);
    });
    parser.on('assert', (point: Result) => {
      const own = caseOf(point, path(), group);
      // The point that closes a subtest only sums it up, unless it disagrees.
      const agrees = point.ok || cases.slice(inner).some(({ status }) => status === 'failed');
      if (!point.closingTestPoint || cases.length === inner || !agrees) cases.push(own);
    });
    parser.on('comment', (line: string) => {
      const last = cases.at(-1);
      if (last?.status !== 'failed' || /^# (Subtest\b|failed \d+ |test count|todo: |skip: )/.test(line)) return;
      cases[cases.length - 1] = { ...last, detail: (last.detail ?? '') + line.replace(/^# ?/, '') };
    });
    parser.on('complete', (results: FinalResults) => problems.push(...problemsOf(results, parser)));
  };
  const root = new Parser();
  follow(root, () => []);
  root.end(
    stripVTControlCharacters(text)
      .replace(/[ \t]+$/gm, '')
      .replace(/\n?$/, '\n'),
  );
  const { skipAll, skipReason = '' } = root.results?.plan ?? {};
  if (skipAll && /^skip/i.test(skipReason))
    cases.push({ group, name: '(suite)', status: 'skipped', reason: skipReason.replace(/^skip\S*\s*/i, '') });
  const [problem] = problems;
  return { cases, problem: problem === undefined ? undefined : new PhpMatrixError('suite', `${name} ${problem}`) };
}

function caseOf(
  { ok, id, name, skip, todo, diag, time }: Result,
  path: readonly string[],
  group: string | undefined,
): Case {
  const directive = todo || skip;
  const status = todo ? (ok ? 'warned' : 'xfailed') : !ok ? 'failed' : skip ? 'skipped' : 'passed';
  const message: unknown = diag?.message;
  const reason =
    typeof directive === 'string'
      ? directive
      : typeof message === 'string' && !ok
        ? message.split('\n', 1)[0]
        : undefined;
  return {
    group,
    name: [...path, name.trim() || `#${id}`].filter(Boolean).join(' > '),
    status,
    reason:
      status === 'warned'
        ? `passed, though marked TODO${reason ? `: ${reason}` : ''}`
        : (reason ?? (status === 'failed' ? 'not ok' : undefined)),
    ms: time === null ? undefined : Math.round(time),
    detail: status === 'failed' && diag ? stringify(diag) : undefined,
  };
}

function problemsOf({ bailout, count, plan, failures }: FinalResults, parser: Parser): string[] {
  if (bailout) return [`bailed out${typeof bailout === 'string' ? `: ${bailout}` : ''}`];
  if (parser.syntheticPlan || plan.start === null || plan.end === null) return ['is cut off: it has no plan'];
  const planned = plan.end - plan.start + 1;
  if (count !== planned) return [`${count < planned ? 'is cut off: it ' : ''}plans ${planned} tests, and has ${count}`];
  return failures.flatMap(({ tapError }) => (tapError ? [`is not valid TAP: ${tapError}`] : []));
}

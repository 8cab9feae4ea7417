import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count, duration } from '../../core/text/quantity.js';
import { quoted } from '../../core/text/quote.js';
import type { CellDetail, PageFinding, TestIndex } from '../../report/page/data.js';
import { describeTotals } from '../../report/words/headline.js';
import type { CellRecord } from '../../results/schemas/cell-record.js';
import { TEST_STATUSES } from '../../results/test-status.js';
import { Command } from '../parts/controls.js';
import { Listing } from '../parts/diff.js';
import {
  Empty,
  Facts,
  Heading,
  milliseconds,
  NotFound,
  number,
  Path,
  Pending,
  Section,
  useFirst,
} from '../parts/layout.js';
import { href } from '../parts/route.js';
import { Status } from '../parts/status.js';
import { statusAt } from '../parts/status-codes.js';
import { useChunk, type ViewProps } from './chunk.js';
import { filterTests } from './test-filter.js';

const SLOWEST = 10;
const SWITCHES = [
  'zts',
  'debug',
  'optimised',
  'asan',
  'ubsan',
  'werror',
  'opcache',
  'jit',
  'fileCache',
  'repeat',
  'valgrind',
] as const;

export function CellView({ overview, route }: ViewProps): VNode {
  const at = overview.run.cells.findIndex(({ id }) => id === route.path[0]);
  const cell = overview.run.cells[at];
  const [detail, index] = [useChunk(cell && `cell-${at}`), useChunk('tests')];
  if (!cell) return <NotFound what="such cell" />;
  return (
    <>
      <Heading title={cell.id}>
        {cell.id} <Status status={cell.status} />
      </Heading>
      <p class="meta">
        {TEST_STATUSES.filter((status) => cell.counts[status] > 0).map((status) => (
          <a key={status} href={href(['tests'], { cell: cell.id, status })}>
            {number(cell.counts[status])} {status}
          </a>
        ))}
        {detail.data?.logs.map((name) => (
          <a key={name} href={href(['log', cell.id, name])}>
            {name}.log
          </a>
        ))}
      </p>
      {cell.error && (
        <Section title="Why it did not finish">
          <div class="card">
            <Listing label="Error" text={[cell.error.message, cell.error.hint].filter(Boolean).join('\n')} />
          </div>
        </Section>
      )}
      {detail.data && index.data ? (
        <Details cell={cell} at={at} detail={detail.data} index={index.data} />
      ) : (
        <Pending of={detail.error ? detail : index} />
      )}
    </>
  );
}

function Details({
  cell,
  at,
  detail,
  index,
}: {
  readonly cell: CellRecord;
  readonly at: number;
  readonly detail: CellDetail;
  readonly index: TestIndex;
}): VNode {
  const { failing, slowest } = useMemo(() => {
    const found = (status?: string): number[] =>
      filterTests(index, { matches: () => true, status, cell: at, differs: false });
    const finding = (test: number, text: string): PageFinding => ({ test: index.names[test] ?? '', text });
    const timed = found()
      .filter((test) => detail.ms[test])
      .sort((a, b) => (detail.ms[b] ?? 0) - (detail.ms[a] ?? 0));
    return {
      failing: found('failing').map((test) => finding(test, statusAt(index.statuses[test] ?? '', at) ?? '')),
      slowest: timed.slice(0, SLOWEST).map((test) => finding(test, milliseconds(detail.ms[test] ?? 0))),
    };
  }, [index, at, detail]);
  return (
    <>
      <Findings title="Failures" items={failing} />
      <Findings title="Leaks and sanitizer reports" items={detail.reports} />
      <Section title="Facts">
        <Facts rows={factsOf(cell)} />
        <Command text={detail.shell} />
      </Section>
      {cell.compile && (
        <Section title="Configure line">
          <Command text={['./configure', ...cell.compile.configure.map(quoted)].join(' ')} />
        </Section>
      )}
      {cell.compile && <Warnings warnings={detail.warnings} />}
      <Findings title="Expected failures" items={detail.expected} />
      <Findings title="Slowest tests" items={slowest} />
    </>
  );
}

function factsOf({
  source,
  facts,
  compile,
  coverage,
  noCoverage,
  timeout,
  carriedFrom,
}: CellRecord): [string, ComponentChildren][] {
  const built =
    compile &&
    (compile.how === 'cached' ? 'up to date' : `${count(compile.compiled, 'file')} in ${duration(compile.ms)}`);
  const revision = facts?.commit ?? facts?.checksum;
  return [
    ['Source', source],
    ['Version', facts?.version],
    [
      facts?.commit ? 'Commit' : 'Checksum',
      revision && `${revision.slice(0, 12)}${facts?.dirty ? ', with uncommitted changes' : ''}`,
    ],
    ['Package', facts?.packageVersion],
    ['Digest', facts?.digest],
    ['Integers', facts ? `${facts.intSize * 8}-bit, ${facts.endian}-endian` : undefined],
    ['Files over 2 GB', facts?.largeFiles === undefined ? undefined : facts.largeFiles ? 'yes' : 'no'],
    ['Runs', facts ? (facts.emulated ? 'emulated' : 'natively') : undefined],
    ['System', facts ? [facts.distro, facts.libc, facts.compiler].filter(Boolean).join(', ') : undefined],
    ['Switched on', facts ? SWITCHES.filter((name) => facts[name]).join(', ') || 'nothing' : undefined],
    ['Build', built],
    ['Carried over from', carriedFrom],
    ['Timeout', timeout && `${timeout} s for each test`],
    ['Coverage', coverage ? describeTotals(coverage) : noCoverage && `none: ${noCoverage}`],
    ['Extensions', facts?.extensions.join(', ')],
  ];
}

function Findings({ title, items }: { readonly title: string; readonly items: readonly PageFinding[] }): VNode | null {
  const [shown, more] = useFirst(items, 20);
  if (items.length === 0) return null;
  return (
    <Section title={title}>
      <ul class="card rows">
        {shown.map(({ test, text }) => (
          <li key={test}>
            <a href={href(['test', test])}>
              <Path path={test} />
            </a>
            <span>{text}</span>
          </li>
        ))}
      </ul>
      {more}
    </Section>
  );
}

function Warnings({ warnings }: Pick<CellDetail, 'warnings'>): VNode {
  const [shown, more] = useFirst(warnings ?? [], 20);
  return (
    <Section title="Compiler warnings">
      {shown.length === 0 ? (
        <Empty>{warnings ? 'None.' : 'This run has not kept them.'}</Empty>
      ) : (
        <ul class="card rows">
          {shown.map(({ file, line, message, option, only }) => (
            <li key={`${file}:${line}:${message}`}>
              <div>
                <Path path={`${file}:${line}`} />
                <span class="message">
                  {message} {option && <code>{option}</code>}
                </span>
              </div>
              {only && <span class="status doubtful">only on {only.join(', ')}</span>}
            </li>
          ))}
        </ul>
      )}
      {more}
    </Section>
  );
}

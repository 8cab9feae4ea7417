import type { VNode } from 'preact';
import type { Outcome, Overview, TestDetail } from '../../report/page/data.js';
import { Command } from '../parts/controls.js';
import { Diff, Listing } from '../parts/diff.js';
import { highlighted } from '../parts/highlight.js';
import { Empty, Heading, milliseconds, NotFound, Path, Pending, Scroller, Section } from '../parts/layout.js';
import { Status } from '../parts/status.js';
import { CellLinks } from './cell-links.js';
import { useChunk, type ViewProps } from './chunk.js';

const FILES = [
  ['mem', "valgrind's report"],
  ['out', 'Output'],
  ['exp', 'Expected'],
] as const;

export function TestView({ overview, route }: ViewProps): VNode {
  const name = route.path.join('/');
  const index = useChunk('tests');
  const at = index.data?.names.indexOf(name) ?? -1;
  const bucket = index.data?.starts.findLastIndex((start) => start <= at) ?? -1;
  const details = useChunk(bucket < 0 ? undefined : `tests-${bucket}`);
  if (!index.data) return <Pending of={index} />;
  if (at < 0) return <NotFound what={`test ${name}`} />;
  const test = details.data?.[at - (index.data.starts[bucket] ?? 0)];
  return (
    <>
      <Heading title={name}>
        <Path path={name} />
      </Heading>
      <p class="lead">{index.data.titles[at]}</p>
      {test ? <Details overview={overview} test={test} /> : <Pending of={details} />}
    </>
  );
}

function Details({ overview, test }: { readonly overview: Overview; readonly test: TestDetail }): VNode {
  const [cause, ...notes] = test.cause ?? [];
  const withFiles = test.outcomes.filter(({ diff, mem, out }) => diff || mem || out);
  const cards = (outcomes: readonly Outcome[]): VNode | false =>
    outcomes.length > 0 && (
      <div class="columns">
        {outcomes.map((outcome) => (
          <OutcomeCard key={outcome.cells[0]} overview={overview} outcome={outcome} times={test.ms} />
        ))}
      </div>
    );
  return (
    <>
      {cause && (
        <p class="cause">
          <b>{cause}.</b> {notes.join(' ')}
        </p>
      )}
      <Command text={test.repro} />
      <Section title="Results">
        {cards(withFiles)}
        {cards(test.outcomes.filter((outcome) => !withFiles.includes(outcome)))}
        {withFiles.some(({ diff }) => diff) && (
          <p class="note">In a diff, + is what the test printed, and − is what it should have.</p>
        )}
      </Section>
      {test.sources.map(({ php, text }) => (
        <Section key={php[0]} title={test.sources.length > 1 ? `Source in ${php.join(', ')}` : 'Source'}>
          <Phpt text={text} />
        </Section>
      ))}
      {test.sources.length === 0 && <Empty>This run has not kept the test's source.</Empty>}
    </>
  );
}

function OutcomeCard({
  overview,
  outcome,
  times,
}: {
  readonly overview: Overview;
  readonly outcome: Outcome;
  readonly times: TestDetail['ms'];
}): VNode {
  const ms = outcome.cells.flatMap((cell) => times[cell] ?? []);
  const span = [...new Set([Math.min(...ms), Math.max(...ms)].map(milliseconds))].join(' to ');
  return (
    <article class="card outcome">
      <header>
        <Status status={outcome.status} />
        <CellLinks overview={overview} cells={outcome.cells} all />
        {ms.length > 0 && <span class="note end">{span}</span>}
      </header>
      {outcome.reason && <p class="body reason">{outcome.reason}</p>}
      {outcome.diff && <Diff text={outcome.diff} />}
      {FILES.map(
        ([kind, label]) =>
          outcome[kind] && (
            <details key={kind} open={kind === 'mem'}>
              <summary>{label}</summary>
              <Listing label={label} text={outcome[kind]} />
            </details>
          ),
      )}
    </article>
  );
}

function Phpt({ text }: { readonly text: string }): VNode {
  const parts = text.split(/^(--[A-Z_]+--.*\n)/m);
  return (
    <Scroller label="The test's source" class="card listing">
      <pre>
        {parts.map((part, at) => {
          if (at % 2 === 1) return <b class="t-section">{part}</b>;
          const isCode = /^--(FILE|FILEEOF|SKIPIF|CLEAN|REDIRECTTEST)--/.test(parts[at - 1] ?? '');
          return isCode ? highlighted(part, 'php').map((line, row) => [row > 0 && '\n', line]) : part;
        })}
      </pre>
    </Scroller>
  );
}

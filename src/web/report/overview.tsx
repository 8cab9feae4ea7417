import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupBy } from '../../core/order.js';
import { count, duration, sample } from '../../core/text/quantity.js';
import type { FailureGroup, Overview, SourceSummary } from '../../report/page/data.js';
import { describeGate, describeTotals } from '../../report/words/headline.js';
import { describePatch, describeRange, placeOf } from '../../report/words/patch-words.js';
import type { PatchCoverage } from '../../results/schemas/coverage.js';
import { Listing } from '../parts/diff.js';
import { Grid } from '../parts/grid.js';
import { Heading, number, Path, Section, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { CellLinks } from './cell-links.js';
import type { ViewProps } from './chunk.js';
import { ClassBar, ClassLegend } from './line-classes.js';
import { lineHref } from './source.js';

const SIGNS = { good: '✓', bad: '✗', doubtful: '△' } as const;

export function OverviewView({ overview }: ViewProps): VNode {
  const { run, verdict, failures, sources, tests, differing } = overview;
  const errors = groupBy(
    [...run.cells.keys()].filter((at) => run.cells[at]?.error),
    (at) => {
      const { message, hint } = run.cells[at]?.error ?? {};
      return [message, hint].filter(Boolean).join('\n');
    },
  );
  const word = verdict.word[0] + verdict.word.slice(1).toLowerCase();
  const [groups, moreGroups] = useFirst(failures, 20);
  return (
    <>
      <div class={`verdict ${verdict.tone}`}>
        <Heading title={word}>
          <span aria-hidden="true">{SIGNS[verdict.tone]}</span> {word}
          <span class="rest">{verdict.rest}</span>
        </Heading>
        {verdict.note?.split('\n').map((line) => (
          <p key={line}>{line}</p>
        ))}
        <p class="meta">
          <a href="#/tests">{count(tests, 'test')}</a>
          {differing > 0 && <a href={href(['tests'], { differs: 1 })}>{number(differing)} differ between cells</a>}
          <a href={href(['tests'], { sort: 'slowest' })}>slowest</a>
          <span>{run.startedAt.slice(0, 16).replace('T', ' ')} UTC</span>
          {run.finishedAt && <span>{duration(Date.parse(run.finishedAt) - Date.parse(run.startedAt))}</span>}
          {run.gate?.passed && <span>{describeGate(run.gate)}</span>}
        </p>
      </div>
      {run.cells.length > 0 && (
        <Grid
          grid={overview.grid}
          all={run.cells.map((cell) => ({ ...cell, href: href(['cell', cell.id]), lines: cell.coverage?.lines }))}
        />
      )}
      {errors.size > 0 && (
        <Section title="Cells that did not finish">
          {[...errors].map(([text, cells]) => (
            <article key={text} class="card">
              <header>
                <CellLinks overview={overview} cells={cells} all />
              </header>
              <Listing label="Error" text={text} />
            </article>
          ))}
        </Section>
      )}
      {failures.length > 0 && (
        <Section title="What failed, and why">
          {groups.map((group) => (
            <Failures key={group.title} overview={overview} group={group} />
          ))}
          {moreGroups}
        </Section>
      )}
      {Object.entries(run.patch ?? {}).map(([php, patch]) => (
        <Patch key={php} php={php} patch={patch} />
      ))}
      {sources.length > 0 && (
        <Section title="Coverage">
          <div class="columns">
            {sources.map((source) => (
              <CoverageCard key={source.php} source={source} />
            ))}
          </div>
        </Section>
      )}
      <Notes title="Left out" items={run.leftOut.map(({ id, reason }) => [id, reason])} />
      <Notes title="Warnings" items={run.warnings.map((warning) => [undefined, warning])} />
      <p class="note foot">
        Run {run.id}, of {run.tests.length > 0 ? sample(run.tests, 12) : 'the whole suite'}
      </p>
    </>
  );
}

function Failures({ overview, group }: { readonly overview: Overview; readonly group: FailureGroup }): VNode {
  return (
    <article class="card">
      <header>
        <h3>{group.title}</h3>
        {group.notes.map((note) => (
          <span key={note} class="note">
            {note}
          </span>
        ))}
      </header>
      <ul class="rows">
        {group.tests.map(({ test, cells, gist }) => (
          <li key={test}>
            <div>
              <a href={href(['test', test])}>
                <Path path={test} />
              </a>
              <code class="gist">{gist}</code>
            </div>
            <CellLinks overview={overview} cells={cells} />
          </li>
        ))}
        {group.total > group.tests.length && (
          <li>
            <a href={href(['tests'], { status: 'failing' })}>and {number(group.total - group.tests.length)} more</a>
          </li>
        )}
      </ul>
    </article>
  );
}

function Patch({ php, patch }: { readonly php: string; readonly patch: PatchCoverage }): VNode {
  const [ranges, more] = useFirst(
    useMemo(() => [...patch.notRun, ...patch.partlyRun], [patch]),
    30,
  );
  return (
    <Section title={`Patch coverage of ${php}`}>
      <article class="card">
        <header>
          <h3>{describePatch(patch)}</h3>
        </header>
        <ul class="rows">
          {ranges.map((range) => (
            <li key={placeOf(range)}>
              {range.uncompiled ? (
                <Path path={placeOf(range)} />
              ) : (
                <a href={lineHref({ php }, range.path, range.from)}>
                  <Path path={placeOf(range)} />
                </a>
              )}
              <span>{describeRange(range)}</span>
            </li>
          ))}
        </ul>
        {more}
      </article>
    </Section>
  );
}

function CoverageCard({ source }: { readonly source: SourceSummary }): VNode {
  const { php, cells, totals, classes, untested, shapeConflicts } = source;
  return (
    <article class="card">
      <header>
        <h3>
          <a href={href(['coverage', php])}>
            {php}, in {count(cells.length, 'cell')}
          </a>
        </h3>
      </header>
      <div class="body">
        <ClassBar classes={classes} />
        <p class="note">{describeTotals(totals)}</p>
        <ClassLegend classes={classes} />
        <p class="meta">
          {classes.some + classes.conditional > 0 && (
            <a href={href(['platform-only', php])}>{count(classes.some + classes.conditional, 'platform-only line')}</a>
          )}
          <a href={href(['untested', php])}>{count(untested, 'untested function')}</a>
          {shapeConflicts > 0 && (
            <a href={href(['platform-only', php], { show: 'branches' })}>
              branches differ on {count(shapeConflicts, 'line')}
            </a>
          )}
        </p>
      </div>
    </article>
  );
}

function Notes({
  title,
  items,
}: {
  readonly title: string;
  readonly items: readonly (readonly [string | undefined, string])[];
}): VNode | null {
  if (items.length === 0) return null;
  return (
    <Section title={title}>
      <ul class="card rows">
        {items.map(([name, text]) => (
          <li key={`${name}${text}`}>
            {name && <Path path={name} />}
            <span>{text}</span>
          </li>
        ))}
      </ul>
    </Section>
  );
}

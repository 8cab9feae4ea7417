import type { VNode } from 'preact';
import { sample } from '../../core/text/quantity.js';
import { type NightDetail, type NightRow, nightsFile } from '../../report/site/data.js';
import { CHANGE_TITLES, suspectLines } from '../../report/words/change-words.js';
import type { ChangeKind, ChangeList, Regression } from '../../results/schemas/night.js';
import { Command } from '../parts/controls.js';
import { Diff, Listing } from '../parts/diff.js';
import { Grid } from '../parts/grid.js';
import { Heading, NotFound, number, Path, Pending, Section, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { Status } from '../parts/status.js';
import { dayOf, reportHref, timeOf, useChunk, type ViewProps } from './chunk.js';

const NOT_TESTS: readonly ChangeKind[] = ['newWarnings', 'coverage', 'commits'];

export function NightView({ overview: { nights }, route }: ViewProps): VNode {
  const at = nights.findIndex(({ id }) => id === route.path[0]);
  const row = nights[at];
  const loading = useChunk(row && nightsFile(row.id));
  if (!row) return <NotFound what="such night" />;
  const night = loading.data?.find(({ id }) => id === row.id);
  const step = (other: NightRow | undefined, label: string): VNode | undefined =>
    other && <a href={href(['night', other.id])}>{label}</a>;
  return (
    <>
      <Heading title={`The night of ${dayOf(row)}`}>
        The night of {dayOf(row)} <Status status={row.status} />
      </Heading>
      <p class="lead">{row.headline || 'No news'}</p>
      <p class="meta">
        <span>{timeOf(row)}</span>
        {row.hasReport ? <a href={reportHref(row)}>Its report</a> : <span>Only this summary is kept</span>}
        {step(nights[at - 1], '← Earlier')}
        {step(nights[at + 1], 'Later →')}
      </p>
      {night ? <Details night={night} row={row} /> : <Pending of={loading} />}
    </>
  );
}

function Details({ night, row }: { readonly night: NightDetail; readonly row: NightRow }): VNode {
  const { cells, grid, regressions, changes, warnings, error } = night;
  const broken = error ? [{ cells: [], message: error }] : night.broken;
  const tiles = cells.map((cell) => ({
    ...cell,
    note: cell.commit?.slice(0, 10),
    href: reportHref(row, href(['cell', cell.id])) ?? href(['night', row.id]),
  }));
  return (
    <>
      {cells.length > 0 && <Grid grid={grid} all={tiles} />}
      {night.nothingRan && (
        <Section title="Nothing was tested">
          <div class="card">
            <Listing label="Why every test was skipped" text={night.nothingRan} />
          </div>
        </Section>
      )}
      {broken.map(({ cells: ids, message }) => (
        <Section key={message} title={`${sample(ids, 6) || 'The run'} did not finish`}>
          <div class="card">
            <Listing label="Error" text={message} />
          </div>
        </Section>
      ))}
      {regressions.length > 0 && (
        <Section title="What broke, and why">
          {regressions.map((one) => (
            <RegressionCard key={`${one.test} ${one.cells[0]}`} regression={one} row={row} />
          ))}
        </Section>
      )}
      {changes
        .filter(
          ({ kind, total }) => kind !== 'newFailures' || total > new Set(regressions.map(({ test }) => test)).size,
        )
        .map((list) => (
          <Changes key={list.kind} list={list} />
        ))}
      {warnings.length > 0 && (
        <Section title="Warnings">
          <div class="card">
            <Listing label="Warnings" text={warnings.join('\n')} />
          </div>
        </Section>
      )}
    </>
  );
}

function RegressionCard({ regression, row }: { readonly regression: Regression; readonly row: NightRow }): VNode {
  const { test, cells, cause, evidence, notes, repro } = regression;
  return (
    <article class="card">
      <header>
        <h3>
          <a href={reportHref(row, href(['test', test])) ?? href(['test', test])}>
            <Path path={test} />
          </a>
        </h3>
        <span class="note">{sample(cells, 6)}</span>
      </header>
      {evidence.length > 0 && <Diff text={evidence.join('\n')} />}
      <div class="body">
        {[`It ${cause}.`, ...suspectLines(regression)].map((line) => (
          <p key={line}>{line}</p>
        ))}
        <p class="note">{notes.join(' ')}</p>
        <Command text={repro} />
      </div>
    </article>
  );
}

function Changes({ list: { kind, total, items } }: { readonly list: ChangeList }): VNode {
  const [shown, more] = useFirst(items, 15);
  return (
    <Section title={`${CHANGE_TITLES[kind]} (${number(total)})`}>
      <ul class="card rows places">
        {shown.map(({ name, cells, note }) => (
          <li key={name + note}>
            <span>
              {NOT_TESTS.includes(kind) ? (
                <Path path={name} />
              ) : (
                <a href={href(['test', name])}>
                  <Path path={name} />
                </a>
              )}
            </span>
            <span>
              {note} <span class="note">{cells.length > 0 && `in ${sample(cells, 4)}`}</span>
            </span>
          </li>
        ))}
        {!more && total > items.length && <li class="note">and {number(total - items.length)} more</li>}
      </ul>
      {more}
    </Section>
  );
}

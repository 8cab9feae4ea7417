import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupBy } from '../../core/order.js';
import { count, sample } from '../../core/text/quantity.js';
import type { TestIndex } from '../../report/page/data.js';
import { TEST_STATUSES } from '../../results/test-status.js';
import { Choice, matcherFor, Search, Toggle } from '../parts/controls.js';
import { Empty, Heading, milliseconds, number, Path, Pending, Scroller, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { Sign, Status } from '../parts/status.js';
import { statusAt } from '../parts/status-codes.js';
import { useChunk, type ViewProps } from './chunk.js';
import { filterTests, foldersOf } from './test-filter.js';

/** With more cells than this, their names stand upright. */
const FEW_CELLS = 6;

export function TestsView(props: ViewProps): VNode {
  const loading = useChunk('tests');
  return (
    <>
      <Heading title="Tests" />
      {loading.data ? <Browser {...props} index={loading.data} /> : <Pending of={loading} />}
    </>
  );
}

function Browser({ overview, route, index }: ViewProps & { readonly index: TestIndex }): VNode {
  const { cells } = overview.run;
  const { q, status, folder, differs, sort } = route.query;
  const cell = route.query.cell ? cells.findIndex(({ id }) => id === route.query.cell) : undefined;
  const times = useChunk(cell === undefined || cell < 0 ? undefined : `cell-${cell}`).data?.ms ?? index.ms;
  const texts = useMemo(() => index.names.map((name, at) => `${name} ${index.titles[at]}`.toLowerCase()), [index]);
  const folders = useMemo(
    () => foldersOf(index.names).map(([name, size]) => [name, `${name} (${number(size)})`] as const),
    [index],
  );
  const found = useMemo(() => {
    const matcher = matcherFor(q);
    const all = filterTests(index, {
      matches: (at) => matcher(texts[at] ?? ''),
      status,
      cell,
      folder,
      differs: Boolean(differs),
    });
    return sort === 'slowest' ? all.sort((a, b) => (times[b] ?? 0) - (times[a] ?? 0)) : all;
  }, [index, texts, q, status, cell, folder, differs, sort, times]);
  const [shown, more] = useFirst(found, 50);
  const present = TEST_STATUSES.filter(
    (one) => !overview.run.finishedAt || cells.some(({ counts }) => counts[one] > 0),
  );
  return (
    <>
      <search class="filters">
        <Search route={route} name="q" label="Search names and titles" />
        <Choice
          route={route}
          name="status"
          label="Status"
          options={[['', 'Any status'], ['failing', 'Any failure'], ...present.map((one) => [one, one] as const)]}
        />
        <Choice
          route={route}
          name="cell"
          label="Cell"
          options={[['', 'Any cell'], ...cells.map(({ id }) => [id, id] as const)]}
        />
        <Choice route={route} name="folder" label="Folder" options={[['', 'Any folder'], ...folders]} />
        <Choice
          route={route}
          name="sort"
          label="Order"
          options={[
            ['', 'Failures first'],
            ['slowest', 'Slowest first'],
          ]}
        />
        <Toggle route={route} name="differs" label="Differs between cells" />
      </search>
      <p class="meta">
        <span role="status">
          {found.length < index.names.length && `${number(found.length)} of `}
          {count(index.names.length, 'test')}
        </span>
        <span class="chips wide-only">
          {present.map((one) => (
            <Status key={one} status={one} />
          ))}
        </span>
      </p>
      {found.length === 0 ? (
        <Empty>
          No test matches. <a href="#/tests">Clear the filters</a>
        </Empty>
      ) : (
        <Scroller label="Tests" class="card">
          <table class={`list tests ${cells.length > FEW_CELLS ? 'upright' : ''}`}>
            <thead>
              <tr>
                <th scope="col">Test</th>
                {cells.map(({ id }) => (
                  <th key={id} scope="col" class="cell wide-only">
                    <span>{id}</span>
                  </th>
                ))}
                <th scope="col" class="figure">
                  {cell === undefined && cells.length > 1 ? 'Longest' : 'Time'}
                </th>
              </tr>
            </thead>
            <tbody>
              {/* Rows are reused by position, which spares the browser new elements for every key typed. */}
              {shown.map((at) => (
                <Row ids={cells.map(({ id }) => id)} index={index} at={at} ms={times[at] ?? 0} />
              ))}
            </tbody>
          </table>
        </Scroller>
      )}
      {more}
    </>
  );
}

function Row({
  ids,
  index,
  at,
  ms,
}: {
  readonly ids: readonly string[];
  readonly index: TestIndex;
  readonly at: number;
  readonly ms: number;
}): VNode {
  const name = index.names[at] ?? '';
  const statuses = ids.map((_, cell) => statusAt(index.statuses[at] ?? '', cell));
  const groups = [...groupBy(ids.keys(), (cell) => statuses[cell])];
  return (
    <tr>
      <th scope="row">
        <a href={href(['test', name])}>
          <Path path={name} />
        </a>
        <span class="gist">{index.titles[at]}</span>
        <span class="narrow-only">
          {groups.map(
            ([status, members]) =>
              status && (
                <span key={status}>
                  <Status status={status} />{' '}
                  {groups.length > 1 &&
                    sample(
                      members.map((cell) => ids[cell] ?? ''),
                      2,
                    )}
                </span>
              ),
          )}
        </span>
      </th>
      {statuses.map((status) => (
        <td class="cell wide-only">{status && <Sign status={status} />}</td>
      ))}
      <td class="figure">{ms > 0 && milliseconds(ms)}</td>
    </tr>
  );
}

import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count } from '../../core/text/quantity.js';
import type { SiteTests } from '../../report/site/data.js';
import { Choice, matcherFor, Search } from '../parts/controls.js';
import { Empty, Heading, number, Path, Pending, Scroller, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { Status } from '../parts/status.js';
import { FAILING, statusAt } from '../parts/status-codes.js';
import { useChunk, type ViewProps } from './chunk.js';

const SHOW = [
  ['', 'All tests'],
  ['failing', 'Failing now'],
  ['flaky', 'Flaky'],
  ['changed', 'Ever changed'],
] as const;

export function TestsView({ route }: ViewProps): VNode {
  const loading = useChunk('tests');
  return (
    <>
      <Heading title="Tests" />
      <search class="filters">
        <Search route={route} name="q" label="Search names" />
        <Choice route={route} name="show" label="Show" options={SHOW} />
      </search>
      {loading.data ? (
        <List index={loading.data} q={route.query.q} show={route.query.show} />
      ) : (
        <Pending of={loading} />
      )}
    </>
  );
}

function List({ index, q, show }: { readonly index: SiteTests; readonly q?: string; readonly show?: string }): VNode {
  const { names, statuses, changes, flakes } = index;
  const ranked = useMemo(() => {
    const all = names.map((name, at) => ({
      ...{ name, text: name.toLowerCase(), codes: statuses[at] ?? '', failing: FAILING.test(statuses[at] ?? '') },
      ...{ flaky: flakes[at] ?? 0, changed: changes[at] ?? 0 },
    }));
    return all.sort((a, b) => Number(b.failing) - Number(a.failing) || b.flaky - a.flaky || b.changed - a.changed);
  }, [names, statuses, changes, flakes]);
  const found = useMemo(() => {
    const [matches, wanted] = [matcherFor(q), SHOW.find(([name]) => name === show)?.[0]];
    return ranked.filter((test) => (!wanted || test[wanted]) && matches(test.text));
  }, [ranked, q, show]);
  const [shown, more] = useFirst(found, 50);
  if (found.length === 0) return <Empty>No test matches.</Empty>;
  return (
    <>
      <p class="meta" role="status">
        {count(found.length, 'test')}
      </p>
      <Scroller label="Tests" class="card">
        <table class="list">
          <thead>
            <tr>
              <th scope="col">Test</th>
              <th scope="col">Now</th>
              <th scope="col" class="figure wide-only">
                Nights with a change
              </th>
            </tr>
          </thead>
          <tbody>
            {shown.map(({ name, codes, flaky, changed }) => (
              <tr key={name}>
                <th scope="row">
                  <a href={href(['test', name])}>
                    <Path path={name} />
                  </a>{' '}
                  {flaky > 0 && <span class="status doubtful">flaky on {count(flaky, 'night')}</span>}
                </th>
                <td class="now">
                  {[...new Set([...codes].map((_, cell) => statusAt(codes, cell)))].map(
                    (status) => status && <Status key={status} status={status} />,
                  )}
                  {!/\d/.test(codes) && <span class="note">removed</span>}
                </td>
                <td class="figure wide-only">{changed > 0 && number(changed)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {more}
    </>
  );
}

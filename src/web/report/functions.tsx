import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count, sample } from '../../core/text/quantity.js';
import { Choice, matcherFor, Search, Toggle } from '../parts/controls.js';
import { Empty, Heading, number, Path, Pending, Scroller, useFirst } from '../parts/layout.js';
import { useChunk } from './chunk.js';
import { lineHref, type SourceProps } from './source.js';

export function FunctionsView({ route, source, at }: SourceProps): VNode {
  const loading = useChunk(`functions-${at}`);
  const { q, ext, partial } = route.query;
  const found = useMemo(() => {
    const matches = matcherFor(q);
    return (loading.data ?? []).filter(
      ({ name, aliases, path, calls, extension }) =>
        (partial || calls === 0) &&
        (!ext || extension === ext) &&
        matches([name, ...aliases, path].join(' ').toLowerCase()),
    );
  }, [loading.data, q, ext, partial]);
  const extensions = [...new Set(loading.data?.flatMap(({ extension }) => extension ?? []))].sort((a, b) =>
    a.localeCompare(b),
  );
  const [shown, more] = useFirst(found, 50);
  return (
    <>
      <Heading title={`Untested functions of ${source.php}`} />
      <p class="lead">
        The functions and methods that no test of this run called, in any cell. <code>phpmatrix scaffold NAME</code>{' '}
        starts tests for one.
      </p>
      <search class="filters">
        <Search route={route} name="q" label="Search names and paths" />
        <Choice
          route={route}
          name="ext"
          label="Extension"
          options={[['', 'Any extension'], ...extensions.map((name) => [name, name] as const)]}
        />
        <Toggle route={route} name="partial" label="Also those that ran in part" />
      </search>
      {!loading.data ? (
        <Pending of={loading} />
      ) : found.length === 0 ? (
        <Empty>There are none.</Empty>
      ) : (
        <>
          <p class="meta" role="status">
            {count(found.length, 'function')}
          </p>
          <Scroller label="Functions" class="card">
            <table class="list">
              <thead>
                <tr>
                  <th scope="col">Function</th>
                  <th scope="col" class="wide-only">
                    Source
                  </th>
                  <th scope="col" class="figure">
                    Not reached
                  </th>
                </tr>
              </thead>
              <tbody>
                {shown.map(({ name, signature, aliases, symbol, path, line, lines, unreached }) => (
                  <tr key={`${path}:${symbol}`}>
                    <th scope="row">
                      <code class="signature">
                        <a href={lineHref(source, path, line)}>{name}</a>
                        {signature?.slice(name.length)}
                      </code>
                      {aliases.length > 0 && <span class="gist">also {sample(aliases, 4)}</span>}
                    </th>
                    <td class="wide-only note place">
                      <Path path={`${path}:${line}`} />
                    </td>
                    <td class="figure">
                      {unreached < lines && `${number(unreached)} of `}
                      {count(lines, 'line')}
                    </td>
                  </tr>
                ))}
              </tbody>
            </table>
          </Scroller>
        </>
      )}
      {more}
    </>
  );
}

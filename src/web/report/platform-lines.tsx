import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count, sample } from '../../core/text/quantity.js';
import type { PlatformLines, SourceSummary } from '../../report/page/data.js';
import { placeOf } from '../../report/words/patch-words.js';
import { Choice, matcherFor, Search } from '../parts/controls.js';
import { Empty, Heading, Path, Pending, useFirst } from '../parts/layout.js';
import { useChunk } from './chunk.js';
import { CLASSES, ClassLegend } from './line-classes.js';
import { lineHref, type SourceProps, shortNames } from './source.js';

type Group = PlatformLines['groups'][number];

const SHOW = [
  ['', 'All these lines'],
  ['conditional', 'Compiled in some'],
  ['some', 'Compiled in more'],
  ['branches', 'Branches that differ'],
] as const;

export function PlatformLinesView({ route, source, at }: SourceProps): VNode {
  const loading = useChunk(`platforms-${at}`);
  const { q, show, cell } = route.query;
  const { groups, conflicts } = useMemo(() => {
    const matches = matcherFor(q);
    const narrowed = (loading.data?.groups ?? [])
      .filter(({ cells }) => !cell || cells.some((one) => source.cells[one] === cell))
      .map((group) => {
        const ranges = group.ranges.filter(
          ({ path, code, conditional }) =>
            (!show || conditional === (show === 'conditional')) && matches(`${path} ${code}`.toLowerCase()),
        );
        return { ...group, ranges, lines: ranges.reduce((sum, { lines }) => sum + lines, 0) };
      });
    return {
      groups: narrowed.filter(({ lines }) => lines > 0),
      conflicts: (loading.data?.shapeConflicts ?? []).filter(({ path }) => matches(path.toLowerCase())),
    };
  }, [loading.data, source, q, show, cell]);
  const [shown, more] = useFirst(groups, 10);
  return (
    <>
      <Heading title={`Platform-only lines of ${source.php}`} />
      <p class="lead">
        {show === 'branches'
          ? 'The cells compiled these lines to different numbers of branches, so their counts are kept apart.'
          : `The lines that some of ${count(source.cells.length, 'cell')} ran, and the others did not.`}
      </p>
      {show !== 'branches' && <ClassLegend classes={{ ...source.classes, everywhere: 0, never: 0 }} />}
      <search class="filters">
        <Search route={route} name="q" label="Search paths and code" />
        <Choice route={route} name="show" label="Show" options={SHOW} />
        {show !== 'branches' && (
          <Choice
            route={route}
            name="cell"
            label="Cell"
            options={[['', 'Any cell'], ...source.cells.map((id) => [id, id] as const)]}
          />
        )}
      </search>
      {!loading.data ? (
        <Pending of={loading} />
      ) : (show === 'branches' ? conflicts : groups).length === 0 ? (
        <Empty>
          {source.cells.length < 2 ? 'It takes coverage from two cells to compare them.' : 'There are none.'}
        </Empty>
      ) : show === 'branches' ? (
        <Conflicts source={source} conflicts={conflicts} />
      ) : (
        [...shown.map((group) => <GroupCard key={group.cells.join()} source={source} group={group} />), more]
      )}
    </>
  );
}

function GroupCard({ source, group }: { readonly source: SourceSummary; readonly group: Group }): VNode {
  const [ranges, more] = useFirst(group.ranges, 8);
  const names = shortNames(source, group.cells);
  return (
    <article class="card" data-cells={names.join()}>
      <header>
        <h2 title={names.join(', ')}>
          {count(group.lines, 'line')} ran only in {sample(names, 8)}
        </h2>
        {group.cause && <span class="note">the cells where {group.cause}</span>}
      </header>
      <ul class="rows places">
        {ranges.map((range) => {
          const kind = range.conditional ? 'conditional' : 'some';
          return (
            <li key={placeOf(range)}>
              <span>
                <span class={`sign ${kind}`} role="img" aria-label={CLASSES[kind][1]} title={CLASSES[kind][1]}>
                  {CLASSES[kind][0]}
                </span>{' '}
                <a href={lineHref(source, range.path, range.from)}>
                  <Path path={placeOf(range)} />
                </a>
              </span>
              <code class="gist">{range.code}</code>
            </li>
          );
        })}
      </ul>
      {more}
    </article>
  );
}

function Conflicts({
  source,
  conflicts,
}: {
  readonly source: SourceSummary;
  readonly conflicts: PlatformLines['shapeConflicts'];
}): VNode {
  const [shown, more] = useFirst(conflicts, 100);
  return (
    <>
      <ul class="card rows">
        {shown.map(({ path, line, shapes }) => (
          <li key={`${path}:${line}`}>
            <a href={lineHref(source, path, line)}>
              <Path path={`${path}:${line}`} />
            </a>
            <span>{shapes}</span>
          </li>
        ))}
      </ul>
      {more}
    </>
  );
}

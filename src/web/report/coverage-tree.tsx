import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { compareText, groupBy } from '../../core/order.js';
import { percent } from '../../core/text/quantity.js';
import type { LineClass } from '../../coverage/reach.js';
import type { FileSummary } from '../../report/page/data.js';
import { describeTotals } from '../../report/words/headline.js';
import { Choice, matcherFor, Search } from '../parts/controls.js';
import { Empty, Heading, NotFound, number, Path, Pending, Scroller, useFirst } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { useChunk } from './chunk.js';
import { FileView } from './coverage-file.js';
import { ClassBar, ClassLegend } from './line-classes.js';
import type { SourceProps } from './source.js';

type Sum = Pick<FileSummary, 'totals' | 'classes'>;
type Entry = Sum & { readonly name: string };

const partly = ({ classes }: Sum): number => classes.some + classes.conditional;
const ORDERS = new Map<string | undefined, (a: Entry, b: Entry) => number>([
  ['missed', (a, b) => b.classes.never - a.classes.never],
  ['platform', (a, b) => partly(b) - partly(a)],
]);
const foldersFirst = (a: Entry, b: Entry): number =>
  Number(b.name.endsWith('/')) - Number(a.name.endsWith('/')) || compareText(a.name, b.name);

/** A folder or a file. */
export function CoverageView(props: SourceProps): VNode {
  const { route, source, at } = props;
  const loading = useChunk(`coverage-${at}`);
  const parts = route.path.slice(1);
  const path = parts.join('/');
  const file = loading.data?.find((one) => one.path === path);
  const below = useMemo(
    () => loading.data?.filter((one) => path === '' || one.path.startsWith(`${path}/`)) ?? [],
    [loading.data, path],
  );
  if (!loading.data) return <Pending of={loading} />;
  if (!file && below.length === 0) return <NotFound what={`coverage of ${path}`} />;
  const { totals, classes } = file ?? sumOf(below);
  return (
    <>
      <Heading title={`Coverage of ${path || source.php}`}>
        {parts.length === 0
          ? `Coverage of ${source.php}`
          : [source.php, ...parts].map((part, depth) =>
              depth === parts.length
                ? part
                : [
                    <a key={part} href={href(['coverage', source.php, ...parts.slice(0, depth)])}>
                      {part}
                    </a>,
                    ' / ',
                  ],
            )}
      </Heading>
      <p class="lead">{describeTotals(totals)}</p>
      <ClassLegend classes={classes} />
      {file ? <FileView {...props} summary={file} /> : <Folder {...props} path={path} files={below} />}
    </>
  );
}

function Folder({
  route,
  source,
  path,
  files,
}: SourceProps & { readonly path: string; readonly files: readonly FileSummary[] }): VNode {
  const { q, sort } = route.query;
  const entries = useMemo(() => {
    const [start, matches] = [path === '' ? 0 : path.length + 1, matcherFor(q)];
    // A search lists the files themselves, however deep.
    const nameOf = (file: FileSummary): string => file.path.slice(start).replace(q ? /^$/ : /\/.*/, '/');
    const groups = groupBy(
      files.filter((file) => matches(file.path.toLowerCase())),
      nameOf,
    );
    return [...groups].map(([name, members]) => ({ name, ...sumOf(members) })).sort(ORDERS.get(sort) ?? foldersFirst);
  }, [path, files, q, sort]);
  const [shown, more] = useFirst(entries, 200);
  return (
    <>
      <search class="filters">
        <Search route={route} name="q" label="Find a file" />
        <Choice
          route={route}
          name="sort"
          label="Order"
          options={[
            ['', 'By name'],
            ['missed', 'Most lines never run'],
            ['platform', 'Most platform-only lines'],
          ]}
        />
      </search>
      {entries.length === 0 ? (
        <Empty>No file matches.</Empty>
      ) : (
        <Scroller label="Folders and files" class="card">
          <table class="list">
            <thead>
              <tr>
                <th scope="col">Name</th>
                <th scope="col">Lines that ran</th>
                <th scope="col" class="figure wide-only">
                  Never ran
                </th>
                <th scope="col" class="figure wide-only">
                  Platform-only
                </th>
                <th scope="col" class="figure wide-only">
                  Functions
                </th>
                <th scope="col" class="figure wide-only">
                  Branches
                </th>
              </tr>
            </thead>
            <tbody>
              {shown.map((entry) => (
                <tr key={entry.name}>
                  <th scope="row">
                    <a
                      href={href(['coverage', source.php, path, entry.name.replace(/\/$/, '')], {
                        sort: entry.name.endsWith('/') ? sort : undefined,
                      })}
                    >
                      <Path path={entry.name} />
                    </a>
                  </th>
                  <td class="gauge">
                    <ClassBar classes={entry.classes} />
                  </td>
                  <td class="figure wide-only">{number(entry.classes.never)}</td>
                  <td class="figure wide-only">{partly(entry) > 0 && number(partly(entry))}</td>
                  {[entry.totals.functions, entry.totals.branches].map((ratio) => (
                    <td class="figure wide-only">{ratio.found > 0 && percent(ratio)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </Scroller>
      )}
      {more}
    </>
  );
}

function sumOf(files: readonly Sum[]): Sum {
  const sum = (of: (file: Sum) => number): number => files.reduce((total, file) => total + of(file), 0);
  const lines = (kind: LineClass): number => sum(({ classes }) => classes[kind]);
  const ratio = (kind: keyof Sum['totals']): Sum['totals']['lines'] => ({
    hit: sum(({ totals }) => totals[kind].hit),
    found: sum(({ totals }) => totals[kind].found),
  });
  return {
    totals: { lines: ratio('lines'), functions: ratio('functions'), branches: ratio('branches') },
    classes: {
      everywhere: lines('everywhere'),
      some: lines('some'),
      conditional: lines('conditional'),
      never: lines('never'),
    },
  };
}

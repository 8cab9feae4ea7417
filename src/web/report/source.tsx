import type { VNode } from 'preact';
import type { SourceSummary } from '../../report/page/data.js';
import { NotFound } from '../parts/layout.js';
import { href } from '../parts/route.js';
import type { ViewProps } from './chunk.js';

/** A view of one source's coverage. */
export interface SourceProps extends ViewProps {
  readonly source: SourceSummary;
  /** Its position, by which its data files are named. */
  readonly at: number;
}

/** Finds the source that the URL names, and offers the others. */
export function ofSource(View: (props: SourceProps) => VNode): (props: ViewProps) => VNode {
  return ({ overview, route }) => {
    const [php = overview.sources[0]?.php, ...rest] = route.path;
    const at = overview.sources.findIndex((one) => one.php === php);
    const source = overview.sources[at];
    if (!source) return <NotFound what="coverage of that source" />;
    return (
      <>
        {overview.sources.length > 1 && (
          <nav class="switch" aria-label="Sources">
            {overview.sources.map((one) => (
              <a
                key={one.php}
                href={href([route.view, one.php, ...rest])}
                aria-current={one === source ? 'page' : undefined}
              >
                {one.php}
              </a>
            ))}
          </nav>
        )}
        <View overview={overview} route={route} source={source} at={at} />
      </>
    );
  };
}

/** Within one source, its label says nothing about a cell. */
export function shortNames({ php, cells }: SourceSummary, positions: readonly number[]): string[] {
  return positions.map((position) => (cells[position] ?? '').slice(php.length + 1));
}

export function lineHref({ php }: Pick<SourceSummary, 'php'>, path: string, line: number): string {
  return href(['coverage', php, path], { line });
}

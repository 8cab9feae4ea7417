import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { count } from '../../core/text/quantity.js';
import { matcherFor, Search } from '../parts/controls.js';
import { Heading, NotFound, Pending, Scroller } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { useChunk, type ViewProps } from './chunk.js';

/** The browser lays out only the blocks that are in view. */
const BLOCK = 200;

export function LogView({ overview, route }: ViewProps): VNode {
  const [id = '', wanted] = route.path;
  const at = overview.run.cells.findIndex((cell) => cell.id === id);
  const detail = useChunk(at < 0 ? undefined : `cell-${at}`);
  const name = detail.data?.logs.find((one) => one === wanted);
  const log = useChunk(name && `log-${at}-${name}`);
  const lines = useMemo(() => {
    const matches = matcherFor(route.query.q);
    return (log.data ?? '')
      .trimEnd()
      .split('\n')
      .filter((line) => matches(line.toLowerCase()));
  }, [log.data, route.query.q]);
  if (at < 0 || (detail.data && !name)) return <NotFound what="such log" />;
  const blocks = Array.from({ length: Math.ceil(lines.length / BLOCK) }, (_, block) =>
    lines.slice(block * BLOCK, (block + 1) * BLOCK),
  );
  return (
    <>
      <Heading title={`${wanted}.log of ${id}`}>
        <a href={href(['cell', id])}>{id}</a> / {wanted}.log
      </Heading>
      <search class="filters">
        <Search route={route} name="q" label="Keep lines that have" />
      </search>
      {log.data === undefined ? (
        <Pending of={detail.error ? detail : log} />
      ) : (
        <>
          <p class="meta" role="status">
            {count(lines.length, 'line')}
          </p>
          <Scroller label="Log" class="card log">
            {blocks.map((block) => (
              <pre style={{ '--rows': block.length }}>{block.join('\n')}</pre>
            ))}
          </Scroller>
        </>
      )}
    </>
  );
}

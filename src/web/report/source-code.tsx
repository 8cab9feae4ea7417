import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { FileDetail, SourceSummary } from '../../report/page/data.js';
import { highlighted } from '../parts/highlight.js';
import { Scroller } from '../parts/layout.js';
import { setQuery } from '../parts/route.js';
import { CLASSES } from './line-classes.js';
import { lineHref, shortNames } from './source.js';

export type CodeLine = FileDetail['patterns'][number] & Readonly<Record<'hits' | 'taken' | 'branches', number>>;

interface CodeProps {
  readonly source: SourceSummary;
  readonly path: string;
  readonly text: string | undefined;
  readonly lines: ReadonlyMap<number, CodeLine>;
  readonly selected: number | undefined;
}

interface Block {
  readonly first: number;
  readonly rows: readonly string[];
  readonly insideComment: boolean;
}

const BLOCK = 100;
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

/** The VM has 70,000 lines. Until a block comes near the screen it is plain text, which the browser can still search. */
export function SourceCode(props: CodeProps): VNode {
  const { text, lines, selected } = props;
  const blocks = useMemo(() => blocksOf(text, [...lines.keys()].at(-1) ?? 0), [text, lines]);
  const code = useRef<HTMLDivElement>(null);
  const columns = useMemo(
    () =>
      Math.min(
        200,
        Math.max(...blocks.map(({ rows }) => Math.max(...rows.map((row) => row.replaceAll('\t', '    ').length)))),
      ),
    [blocks],
  );
  useLayoutEffect(() => {
    const row = selected === undefined ? undefined : code.current?.querySelector('.selected');
    // After the frame, which scrolls a new view to its top.
    requestAnimationFrame(() => {
      const { top = 0 } = row?.getBoundingClientRect() ?? {};
      if (row && (top < 60 || top > innerHeight - 160)) scrollBy(0, top - innerHeight / 3);
    });
  }, [selected]);
  return (
    <Scroller label="Source code" class="card">
      <div class="code" ref={code} style={{ '--columns': columns }}>
        {blocks.map((block) => (
          <CodeBlock key={block.first} {...props} block={block} />
        ))}
      </div>
    </Scroller>
  );
}

function blocksOf(text: string | undefined, last: number): Block[] {
  const rows = text?.replace(/\n$/, '').split('\n') ?? [];
  while (rows.length < last) rows.push('');
  let insideComment = false;
  return Array.from({ length: Math.ceil(rows.length / BLOCK) }, (_, at) => {
    const block = { first: at * BLOCK + 1, rows: rows.slice(at * BLOCK, (at + 1) * BLOCK), insideComment };
    const tokens = `${insideComment ? '/*' : ''}${block.rows.join('\n')}`.match(
      /\/\*.*?(\*\/|$)|\/\/[^\n]*|"(\\.|[^"\\\n])*"/gs,
    );
    const final = tokens?.at(-1) ?? '';
    insideComment = final.startsWith('/*') && !final.endsWith('*/');
    return block;
  });
}

function CodeBlock({ source, path, lines, selected = 0, block }: CodeProps & { readonly block: Block }): VNode {
  const element = useRef<HTMLDivElement>(null);
  const [isNear, setNear] = useState(block.first === 1);
  useLayoutEffect(() => {
    const observer = new IntersectionObserver((all) => all.some((one) => one.isIntersecting) && setNear(true), {
      rootMargin: '1500px 0px',
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  const own = selected >= block.first && selected < block.first + BLOCK ? selected : undefined;
  const isDrawn = isNear || own !== undefined;
  const rows = useMemo(
    () =>
      isDrawn &&
      highlighted(block.rows.join('\n'), 'c', block.insideComment).map((code, offset) => {
        const number = block.first + offset;
        const line = lines.get(number);
        const select = (event: MouseEvent): void => {
          if (event.ctrlKey || event.metaKey || event.shiftKey) return;
          event.preventDefault();
          setQuery({ line: number });
        };
        return (
          <div key={number} class={`row ${line?.kind ?? ''} ${number === own ? 'selected' : ''}`} data-line={number}>
            <a href={lineHref(source, path, number)} onClick={select} tabIndex={-1}>
              {number}
            </a>
            <span class="hits">{line && COMPACT.format(line.hits)}</span>
            <span class="reach">{line && <Reach source={source} line={line} />}</span>
            <code>{code}</code>
          </div>
        );
      }),
    [isDrawn, block, lines, own, source, path],
  );
  return (
    <div class="block" ref={element} style={{ '--rows': block.rows.length }}>
      {rows || <pre>{block.rows.join('\n')}</pre>}
    </div>
  );
}

function Reach({
  source,
  line: { kind, ran, compiled, shapes },
}: {
  readonly source: SourceSummary;
  readonly line: CodeLine;
}): VNode {
  const [sign, meaning] = CLASSES[kind];
  const cells = kind === 'never' ? compiled : ran;
  const names = cells.length === source.cells.length ? [] : shortNames(source, cells);
  const label = names.length > 2 ? `${names.length} of ${source.cells.length} cells` : names.join(', ');
  return (
    <span
      title={
        names.length > 0
          ? `${kind === 'never' ? 'never ran, and compiled only in' : `${meaning}:`} ${names.join(', ')}`
          : meaning
      }
    >
      <span role="img" aria-label={meaning}>
        {sign}
      </span>
      {new Set(shapes).size > 1 && (
        <span role="img" aria-label="its branches differ between cells">
          ≠
        </span>
      )}{' '}
      {label}
    </span>
  );
}

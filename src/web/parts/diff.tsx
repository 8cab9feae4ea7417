import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { Scroller, useFirst } from './layout.js';

/** One of run-tests.php's diffs, whose lines start as `001+` or `001-`. */
export function Diff({ text }: { readonly text: string }): VNode {
  const [lines, more] = useFirst(
    useMemo(() => text.replace(/\n$/, '').split('\n'), [text]),
    300,
  );
  return (
    <Scroller label="Diff" class="listing">
      <pre class="diff">
        {lines.map((line) => {
          const sign = /^\d+([-+])/.exec(line)?.[1];
          return sign === '+' ? <ins>{line}</ins> : sign === '-' ? <del>{line}</del> : <span>{line}</span>;
        })}
      </pre>
      {more}
    </Scroller>
  );
}

export function Listing({ text, label }: { readonly text: string; readonly label: string }): VNode {
  return (
    <Scroller label={label} class="listing">
      <pre>{text}</pre>
    </Scroller>
  );
}

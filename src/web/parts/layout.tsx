import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Loading } from './load.js';

interface WithChildren {
  readonly children?: ComponentChildren;
}

export const number = (amount: number): string => amount.toLocaleString('en-US');

export function milliseconds(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`;
}

/** The view's heading, which also names the browser's tab. */
export function Heading({ title, children }: WithChildren & { readonly title: string }): VNode {
  useLayoutEffect(() => {
    document.title = `${title} · phpmatrix`;
  }, [title]);
  return <h1>{children ?? title}</h1>;
}

export function Section({ title, children }: WithChildren & { readonly title: ComponentChildren }): VNode {
  return (
    <section>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** What may be wider than the screen. It takes the focus, so that the keyboard can scroll it. */
export function Scroller({
  label,
  children,
  class: kind = '',
}: WithChildren & { readonly label: string; readonly class?: string }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a scrolling region must be reachable by keyboard
    // biome-ignore lint/a11y/useSemanticElements: this is no form
    <div class={`scroller ${kind}`} role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}

export function Empty({ children }: WithChildren): VNode {
  return <p class="empty">{children}</p>;
}

export function NotFound({ what }: { readonly what: string }): VNode {
  return (
    <>
      <Heading title="Not found" />
      <Empty>
        There is no {what} here. <a href="#/">Back to the overview</a>
      </Empty>
    </>
  );
}

export function Pending({ of: { error } }: { readonly of: Loading<unknown> }): VNode {
  return (
    <p class={error ? 'empty bad' : 'empty loading'} role={error ? 'alert' : 'status'}>
      {error ?? 'Loading…'}
    </p>
  );
}

/** The start of a long list, and a button for more of it. A new list starts short again. */
export function useFirst<T>(items: readonly T[], step: number): [shown: readonly T[], more: VNode | null] {
  const [state, setState] = useState({ items, limit: step });
  const limit = state.items === items ? state.limit : step;
  const more = (
    <button type="button" class="more" onClick={() => setState({ items, limit: limit * 3 })}>
      Show more ({number(items.length - limit)} left)
    </button>
  );
  return [items.slice(0, limit), items.length > limit ? more : null];
}

/** A path that may wrap after each slash. */
export function Path({ path }: { readonly path: string }): VNode {
  return (
    <span class="path">
      {path.split(/(?<=\/)/).map((part, at) => (
        <>
          {at > 0 && <wbr />}
          {part}
        </>
      ))}
    </span>
  );
}

export function Facts({ rows }: { readonly rows: readonly (readonly [string, ComponentChildren])[] }): VNode {
  return (
    <dl class="facts">
      {rows.map(
        ([name, value]) =>
          value !== undefined && (
            <div key={name} class={typeof value === 'string' && value.length > 45 ? 'long' : undefined}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

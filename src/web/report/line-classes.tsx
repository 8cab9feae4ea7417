import type { VNode } from 'preact';
import { percent } from '../../core/text/quantity.js';
import type { LineClass } from '../../coverage/reach.js';
import type { ClassCounts } from '../../report/page/data.js';
import { number } from '../parts/layout.js';

export const CLASSES: Readonly<Record<LineClass, readonly [sign: string, meaning: string]>> = {
  everywhere: ['✓', 'ran in every cell'],
  some: ['◐', 'ran in some cells'],
  conditional: ['◆', 'compiled in some cells only, and ran there'],
  never: ['✗', 'never ran'],
};
const KINDS = Object.keys(CLASSES) as LineClass[];

export function ClassBar({ classes }: { readonly classes: ClassCounts }): VNode {
  const found = KINDS.reduce((sum, kind) => sum + classes[kind], 0);
  return (
    <span class="meter">
      <span class="track" aria-hidden="true">
        {KINDS.map((kind) => classes[kind] > 0 && <span key={kind} class={kind} style={{ flexGrow: classes[kind] }} />)}
      </span>
      <span class="figure">{percent({ hit: found - classes.never, found })}</span>
    </span>
  );
}

export function ClassLegend({ classes }: { readonly classes: ClassCounts }): VNode {
  return (
    <ul class="legend">
      {KINDS.filter((kind) => classes[kind] > 0).map((kind) => (
        <li key={kind}>
          <span class={`sign ${kind}`} aria-hidden="true">
            {CLASSES[kind][0]}
          </span>{' '}
          <b>{number(classes[kind])}</b> {CLASSES[kind][1]}
        </li>
      ))}
    </ul>
  );
}

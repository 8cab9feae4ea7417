import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import type { Figures, NightRow } from '../../report/site/data.js';
import { number } from '../parts/layout.js';
import { href } from '../parts/route.js';
import { dayOf } from './chunk.js';

export type Line = readonly [label: string, figures: Figures];

interface PlotProps {
  readonly title: string;
  readonly unit: string;
  readonly nights: readonly NightRow[];
  readonly lines: readonly Line[];
}

/** A canvas knows no theme, so these are legible on both. The dashes also keep equal lines apart. */
const COLOURS = ['#6b6fe0', '#d9730d', '#1a9e8f', '#d1497f', '#3f8fd8', '#8f9a1c', '#a66bd4'];
const DASHES = [[], [8, 4], [2, 4]];
const AXIS = { stroke: '#7d8494', grid: { stroke: '#8882', width: 1 }, ticks: { show: false }, font: '12px system-ui' };
const STEPS = [1, 2, 7, 14, 30, 60, 120, 365, 1000, 5000];
const HEIGHT = 190;

/** The legend has the figures of the night under the pointer, or of the last. A click opens that night. */
export function Plot({ title, unit, nights, lines }: PlotProps): VNode {
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = place.current;
    if (!element) return undefined;
    const last = nights.length - 1;
    const shown = (value: number | null | undefined): string =>
      typeof value === 'number' ? number(value) + unit : '–';
    const range: uPlot.Range.Function = (_, min, max) =>
      unit
        ? [Math.max(0, min - 0.2), Math.min(100, max + 0.2)]
        : [min > 50 ? Math.floor(min * 0.98) : 0, Math.ceil(max * 1.02) + 1];
    const options: uPlot.Options = {
      ...{ width: element.clientWidth, height: HEIGHT, padding: [10, 20, 0, 0] },
      scales: { x: { time: false, range: [-0.3, last + 0.3] }, y: { range } },
      cursor: { y: false, drag: { x: false } },
      axes: [
        { ...AXIS, size: 28, space: 60, incrs: STEPS, values: (_, all) => all.map((at) => dayOf(nights[at]).slice(5)) },
        {
          ...AXIS,
          size: 58,
          values: (_, all) => all.map(shown),
          ...(!unit && { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000, 20_000] }),
        },
      ],
      series: [
        { label: 'Night', value: (_, __, ___, at) => dayOf(nights[at ?? last]) },
        ...lines.map(
          ([label, figures], n): uPlot.Series => ({
            ...{ label, width: 2, stroke: COLOURS[n % COLOURS.length], dash: DASHES[n % DASHES.length] },
            value: (_, __, ___, at) => shown(figures[at ?? last]),
          }),
        ),
      ],
    };
    const plot = new uPlot(options, [[...nights.keys()], ...lines.map(([, figures]) => figures)], element);
    plot.over.addEventListener('click', () => {
      const night = nights[plot.cursor.idx ?? -1];
      if (night) location.hash = href(['night', night.id]);
    });
    const resize = (): void => plot.setSize({ width: element.clientWidth, height: HEIGHT });
    const observer = new ResizeObserver(() =>
      requestAnimationFrame(() => element.clientWidth !== plot.width && resize()),
    );
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [nights, lines, unit]);
  return (
    <article class="card">
      <header>
        <h3>{title}</h3>
      </header>
      <div class="plot" ref={place} />
    </article>
  );
}

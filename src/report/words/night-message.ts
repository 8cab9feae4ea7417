import { indent } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { ChangeKind, Night, Regression } from '../../results/schemas/night.js';
import { changeLines } from '../terminal/comparison.js';
import { clipped, printable } from '../text.js';
import { CHANGE_TITLES, headlineOf, suspectLines, totalOf } from './change-words.js';

/** What a notification says. All of it is plain, printable text. */
export interface Message {
  /** The same each time that it is sent. */
  readonly id: string;
  /** One line. */
  readonly subject: string;
  /** Paragraphs, the most important first. */
  readonly blocks: readonly string[];
  readonly link?: string;
  /** For programs. */
  readonly data: Readonly<Record<string, unknown>>;
}

const SHOWN = { items: 10, error: 700, subject: 160 };

/** `undefined` for a night with no news. `site` is where the site is published. */
export function messageFor(night: Night, site?: string): Message | undefined {
  const { id, startedAt, status, cells, broken, repaired, regressions, changes, nothingRan } = night;
  const headline = headlineOf(night);
  if (headline === '') return undefined;
  const list = (kind: ChangeKind): string[] =>
    changes
      .filter((one) => one.kind === kind)
      .map((one) => [CHANGE_TITLES[kind], ...changeLines(one, SHOWN.items)].join('\n'));
  const untold = totalOf(changes, 'newFailures') - new Set(regressions.map(({ test }) => test)).size;
  const still = totalOf(changes, 'stillFailing');
  const blocks = [
    ...(nothingRan ? [`Every test was skipped in every cell\n${indent(clipped(nothingRan, SHOWN.error))}`] : []),
    ...broken.map(
      (one) => `${sample(one.cells, 6) || 'The run'} did not finish\n${indent(clipped(one.message, SHOWN.error))}`,
    ),
    ...regressions.map(regressionBlock),
    ...(untold > 0 ? [`And ${untold.toLocaleString('en-US')} more that newly fail.`] : []),
    ...list('newlySkipped'),
    ...list('fixed'),
    ...list('updates'),
    ...(repaired.length > 0 ? [`Finished again: ${sample(repaired, 12)}`] : []),
    `The night of ${startedAt.slice(0, 10)} ${status === 'incomplete' ? 'is incomplete' : status}${still > 0 ? `, with ${still.toLocaleString('en-US')} still failing` : ''}.`,
  ];
  const news = changes.filter(({ kind }) => ['newFailures', 'newlySkipped', 'fixed'].includes(kind));
  const touched = new Set(news.flatMap(({ items }) => items.flatMap((item) => item.cells)));
  const labels = [...new Set(cells.filter((cell) => touched.has(cell.id)).map(({ php }) => php))];
  const only = news.length === 1 && news[0]?.total === 1 && broken.length + repaired.length === 0 && news[0].items[0];
  const subject = `${labels.length > 0 ? `${sample(labels)}: ` : ''}${headline}${only ? `, ${only.name}` : ''}`;
  return {
    id,
    subject: printable(subject.slice(0, SHOWN.subject)).replace(/\s+/g, ' '),
    blocks: blocks.map(printable),
    link: site && `${siteUrl(site)}#/night/${id}`,
    data: {
      startedAt,
      status,
      nothingRan,
      broken,
      repaired,
      regressions,
      changes: changes.filter((one) => news.includes(one) || one.kind === 'updates'),
    },
  };
}

export function siteUrl(written: string): string {
  return new URL(written.replace(/\/(index\.html)?$/, '').concat('/')).href;
}

export function textOf({ blocks, link }: Message): string {
  return `${[...blocks, ...(link ? [link] : [])].join('\n\n')}\n`;
}

export function regressionBlock(regression: Regression): string {
  const { test, cells, cause, evidence, notes, repro } = regression;
  const lines = [`It ${cause}.`, ...suspectLines(regression), ...notes, ...evidence.map((line) => `| ${line}`), repro];
  return `New failure: ${test} in ${sample(cells, 6)}\n${indent(lines.join('\n'))}`;
}

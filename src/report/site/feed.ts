import type { Night } from '../../results/schemas/night.js';
import { element, XML_DECLARATION, xmlText } from '../export/xml.js';
import { headlineOf } from '../words/change-words.js';
import { messageFor, siteUrl } from '../words/night-message.js';

const ENTRIES = 50;

/** An Atom feed of the nights that had news. Without `url`, its links are relative. */
export function feedOf(nights: readonly Night[], url: string | undefined): string {
  const base = url ? siteUrl(url) : './';
  const text = (name: string, value = ''): string => element(name, {}, xmlText(value));
  const news = nights.filter(headlineOf).slice(-ENTRIES).reverse();
  const entries = news.map((night) => {
    const { subject, blocks = [] } = messageFor(night) ?? {};
    return element(
      'entry',
      {},
      text('id', `urn:phpmatrix:night:${night.id}`) +
        text('title', subject) +
        text('updated', night.startedAt) +
        element('link', { href: `${base}#/night/${night.id}` }) +
        // Escaped twice: as HTML, and that as XML.
        element('content', { type: 'html' }, xmlText(text('pre', blocks.join('\n\n')))),
    );
  });
  const head = [
    text('id', `urn:phpmatrix:history:${nights[0]?.id}`),
    text('title', 'PHP nightly builds'),
    text('updated', (news[0] ?? nights[0])?.startedAt),
    element('author', {}, text('name', 'phpmatrix')),
    element('link', { href: base }),
    element('link', { rel: 'self', href: `${base}feed.xml` }),
  ];
  const body = ['', ...head, ...entries, ''].join('\n');
  return `${XML_DECLARATION}${element('feed', { xmlns: 'http://www.w3.org/2005/Atom' }, body)}\n`;
}

// Other people's readers of the formats that we write.

import MarkdownIt from 'markdown-it';
import sax from 'sax';
import { Parser } from 'tap-parser';

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  text: string;
}

/** Every element in order. Throws on what is not well-formed. */
export function xmlElements(xml: string): XmlElement[] {
  const [parser, all]: [sax.SAXParser, XmlElement[]] = [sax.parser(true), []];
  parser.onopentag = ({ name, attributes }) => all.push({ name, attributes: { ...attributes } as never, text: '' });
  parser.ontext = (text) => {
    if (all.length > 0 && text.trim() !== '') all[all.length - 1].text += text;
  };
  parser.onerror = (error) => {
    throw error;
  };
  parser.write(xml).close();
  return all;
}

export function readTap(tap: string) {
  const events = Parser.parse(tap, { strict: true });
  const named = (name: string) => events.filter(([kind]) => kind === name).map(([, value]) => value);
  return { points: named('assert'), end: named('complete')[0], unknown: named('extra') };
}

/** As HTML, by a reader that lets raw HTML through, as GitHub's does. */
export function renderMarkdown(markdown: string): string {
  return new MarkdownIt({ html: true, linkify: true }).render(markdown);
}

/** The characters that no text format, and no terminal, should be given. */
export const CONTROLS = /(?![\n\t])[\p{Cc}\p{Cs}\ufffd\uffff\u202e]/u;

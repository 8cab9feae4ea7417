import { printable } from '../text.js';

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
/** Readers keep a count in 32 bits, and some take a larger one for 0. */
export const MAX_HITS = 2 ** 31 - 1;

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** What XML cannot hold in any form is shown as `\x00`. */
export function xmlText(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

export function openTag(name: string, attributes: Attributes = {}): string {
  return `<${name}${attributeText(attributes)}>`;
}

/** `content` is XML already. */
export function element(name: string, attributes: Attributes = {}, content = ''): string {
  return content === '' ? `<${name}${attributeText(attributes)}/>` : `${openTag(name, attributes)}${content}</${name}>`;
}

function attributeText(attributes: Attributes): string {
  let text = '';
  for (const name in attributes) {
    const value = attributes[name];
    if (value === undefined) continue;
    const isPlain = typeof value !== 'string' || /^[\w ./:,-]*$/.test(value);
    text += ` ${name}="${isPlain ? value : xmlText(value).replace(/[\n\t]/g, (space) => `&#${space.charCodeAt(0)};`)}"`;
  }
  return text;
}

import type { ComponentChild } from 'preact';
import Prism from 'prismjs';
import 'prismjs/components/prism-c.js';
import 'prismjs/components/prism-markup-templating.js';
import 'prismjs/components/prism-php.js';

Prism.manual = true;
/** Patterns can take very long over a generated table or a string of megabytes. */
const MAX_LENGTH = 60_000;

/** The lines of some code, as elements. Prism only finds the tokens: no text ever becomes HTML. */
export function highlighted(text: string, language: 'c' | 'php', insideComment = false): ComponentChild[][] {
  const lines: ComponentChild[][] = [[]];
  let skip = insideComment ? 2 : 0;
  const add = (token: Prism.TokenStream, kind: string): void => {
    if (Array.isArray(token)) for (const part of token) add(part, kind);
    else if (typeof token !== 'string') add(token.content, kind === 'comment' ? kind : token.type);
    else {
      for (const [at, part] of token.slice(skip).split('\n').entries()) {
        if (at > 0) lines.push([]);
        if (part !== '') lines.at(-1)?.push(kind ? <span class={`t-${kind}`}>{part}</span> : part);
      }
      skip = 0;
    }
  };
  const [source, grammar] = [insideComment ? `/*${text}` : text, Prism.languages[language]];
  add(grammar && text.length <= MAX_LENGTH ? Prism.tokenize(source, grammar) : source, '');
  return lines;
}

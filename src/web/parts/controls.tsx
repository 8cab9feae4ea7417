import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { useKey } from './keys.js';
import { type Route, setQuery } from './route.js';

/** A control whose value is in the URL, under `name`. */
interface Setting {
  readonly route: Route;
  readonly name: string;
  readonly label: string;
}

export function Search({ route, name, label }: Setting): VNode {
  const input = useRef<HTMLInputElement>(null);
  useKey('/', () => input.current?.select());
  return (
    <label class="search">
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={route.query[name] ?? ''}
        onInput={(event) => setQuery({ [name]: event.currentTarget.value })}
      />
      <kbd>/</kbd>
    </label>
  );
}

/** Whether a text has every word of a search, in any case. */
export function matcherFor(search = ''): (lowerCase: string) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

export function Choice({
  route,
  name,
  label,
  options,
}: Setting & { readonly options: readonly (readonly [value: string, text: string])[] }): VNode {
  const value = route.query[name] ?? '';
  const all = options.some(([one]) => one === value) ? options : [...options, [value, value]];
  return (
    <select aria-label={label} value={value} onChange={(event) => setQuery({ [name]: event.currentTarget.value })}>
      {all.map(([one, text]) => (
        <option key={one} value={one}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Toggle({ route, name, label }: Setting): VNode {
  return (
    <label class="toggle">
      <input
        type="checkbox"
        checked={Boolean(route.query[name])}
        onChange={(event) => setQuery({ [name]: Number(event.currentTarget.checked) })}
      />
      {label}
    </label>
  );
}

export function Command({ text }: { readonly text: string }): VNode {
  const code = useRef<HTMLElement>(null);
  const [label, setLabel] = useState('Copy');
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setLabel('Copied');
    } catch {
      // A page served without TLS has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setLabel(document.execCommand('copy') ? 'Copied' : 'Selected');
    }
    setTimeout(() => setLabel('Copy'), 2000);
  };
  return (
    <div class="command">
      <code ref={code}>
        {text.split(' ').map((word, at) => [at > 0 && ' ', <span key={`${at}${word}`}>{word}</span>])}
      </code>
      <button type="button" onClick={copy} aria-live="polite">
        {label}
      </button>
    </div>
  );
}

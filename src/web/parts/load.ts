import { useEffect, useReducer } from 'preact/hooks';

export type Loading<T> = { readonly data?: T; readonly error?: string };

const version = new URL((document.currentScript as HTMLScriptElement).src).search;
const delivered = new Map<string, string>();
const requests = new Map<string, Promise<void>>();
const settled = new Map<string, Loading<unknown>>();
Object.assign(window, { phpmatrixData: (name: string, content: string) => delivered.set(name, content) });

/** A data file of the page, which is fetched when a view first asks for it. */
export function useData<T>(name: string | undefined): Loading<T> {
  const [, redraw] = useReducer((renders: number) => renders + 1, 0);
  const known = name === undefined ? {} : settled.get(name);
  useEffect(() => {
    if (name !== undefined && !known) void request(name).then(redraw);
  }, [name, known]);
  return (known ?? {}) as Loading<T>;
}

/** Starts loading a file before anything is drawn. */
export function request(name: string): Promise<void> {
  const failure = {
    error: `data/${name}.js is missing or damaged. The page needs the whole folder that it came with.`,
  };
  const pending =
    requests.get(name) ??
    read(name).then(
      (data) => void settled.set(name, { data }),
      () => void settled.set(name, failure),
    );
  requests.set(name, pending);
  return pending;
}

/** A page opened from disk cannot fetch, but it can run scripts. */
async function read(name: string): Promise<unknown> {
  const script = Object.assign(document.createElement('script'), { src: `data/${name}.js${version}` });
  await new Promise((onload, onerror) => document.head.append(Object.assign(script, { onload, onerror })));
  script.remove();
  const text = atob(delivered.get(name) ?? '');
  delivered.delete(name);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

import { useLayoutEffect, useState } from 'preact/hooks';

export type Query = Readonly<Record<string, string | number | undefined>>;

/** `#/view/and/its/path?name=value` */
export interface Route {
  readonly view: string;
  readonly path: readonly string[];
  readonly query: Readonly<Record<string, string | undefined>>;
}

const CHANGED = 'routechange';

export function href(path: readonly string[], query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  const search = new URLSearchParams(given).toString().replaceAll('%2F', '/');
  const parts = path.filter(Boolean).flatMap((part) => part.split('/'));
  return `#/${parts.map(encodeURIComponent).join('/')}${search ? `?${search}` : ''}`;
}

/** Changes the view's settings, without a step in the history. */
export function setQuery(changes: Query): void {
  const { view, path, query } = currentRoute();
  history.replaceState(history.state, '', href([view, ...path], { ...query, ...changes }));
  dispatchEvent(new Event(CHANGED));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useLayoutEffect(() => {
    const update = (): void => setRoute(currentRoute());
    for (const event of ['hashchange', CHANGED]) addEventListener(event, update);
    return () => {
      for (const event of ['hashchange', CHANGED]) removeEventListener(event, update);
    };
  }, []);
  return route;
}

function currentRoute(): Route {
  const [, place = '', search = ''] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const [view = '', ...path] = place.split('/').filter(Boolean).map(decoded);
  return { view, path, query: Object.fromEntries(new URLSearchParams(search)) };
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

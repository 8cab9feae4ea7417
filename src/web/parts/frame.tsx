import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Route } from './route.js';

export interface Tab {
  readonly label: string;
  readonly href: string;
  /** The views that belong to it. */
  readonly views: readonly string[];
}

interface FrameProps {
  readonly route: Route;
  readonly tabs: readonly Tab[];
  readonly children: ComponentChildren;
}

const THEMES = ['auto', 'light', 'dark'] as const;
const THEME_KEY = 'phpmatrix-theme';

/** The bar at the top, and the place of the current view. */
export function Frame({ route, tabs, children }: FrameProps): VNode {
  const main = useRef<HTMLElement>(null);
  const place = [route.view, ...route.path].join('/');
  const first = useRef(place);
  useLayoutEffect(() => {
    // An entry of the history that has a state is one that the user has come back to.
    if (history.state === null) scrollTo(0, 0);
    history.replaceState({}, '');
    if (place !== first.current) main.current?.focus({ preventScroll: true });
    first.current = '\n';
  }, [place]);
  return (
    <>
      <header class="bar">
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <a class="brand" href="#/">
          <span class="logo" aria-hidden="true" />
          phpmatrix
        </a>
        <nav aria-label="Views">
          {tabs.map(({ label, href, views }) => (
            <a key={label} href={href} aria-current={views.includes(route.view) ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <ThemeSwitch />
      </header>
      <main ref={main} tabIndex={-1} key={place}>
        {children}
      </main>
    </>
  );
}

function ThemeSwitch(): VNode {
  const [theme, setTheme] = useState(() => withStorage((storage) => storage.getItem(THEME_KEY)) ?? 'auto');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    withStorage((storage) => storage.setItem(THEME_KEY, theme));
  }, [theme]);
  return (
    <select class="theme" aria-label="Theme" value={theme} onChange={(event) => setTheme(event.currentTarget.value)}>
      {THEMES.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}

/** A sandboxed frame, as CI systems use for reports, has no storage. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** `1 test`, `1,200 tests` */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Rounded down, so that 100.0% means all. */
export function percent({ hit, found }: { readonly hit: number; readonly found: number }): string {
  return `${(found === 0 ? 0 : Math.floor((hit * 1000) / found) / 10).toFixed(1)}%`;
}

/** `1,200 of 3,400` */
export function share({ hit, found }: { readonly hit: number; readonly found: number }): string {
  return `${hit.toLocaleString('en-US')} of ${found.toLocaleString('en-US')}`;
}

export function bytes(amount: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, amount)) / 3));
  return `${(amount / 1000 ** power).toFixed(power < 2 ? 0 : 1)} ${units[power]}`;
}

export function duration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds}s`;
  const [large, small, units] =
    seconds < 3600 ? [seconds / 60, seconds % 60, 'ms'] : [seconds / 3600, (seconds / 60) % 60, 'hm'];
  return `${Math.floor(large)}${units[0]}${String(Math.floor(small)).padStart(2, '0')}${units[1]}`;
}

/** The first few of a list: `a, b, c and 7 more` */
export function sample(items: readonly string[], shown = 3): string {
  const more = items.length - shown;
  return items.slice(0, shown).join(', ') + (more > 0 ? ` and ${more.toLocaleString('en-US')} more` : '');
}

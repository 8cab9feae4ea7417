import { compareText } from './order.js';

/** The heaviest first, each to the group that has least. */
export function balance<T extends { readonly name: string; readonly weight: number }>(
  items: readonly T[],
  count: number,
): T[][] {
  const groups = Array.from({ length: count }, () => ({ load: 0, items: [] as T[] }));
  for (const item of [...items].sort((a, b) => b.weight - a.weight || compareText(a.name, b.name))) {
    const lightest = groups.reduce((least, group) => (group.load < least.load ? group : least));
    lightest.load += item.weight;
    lightest.items.push(item);
  }
  return groups.map((group) => group.items);
}

import { groupBy } from '../core/order.js';
import type { Coverage } from '../coverage/model.js';
import type { CFunction, Implementation } from '../results/schemas/source-notes.js';
import { type EntryTable, entryTablesIn } from './entry-tables.js';
import { type Callable, fullName, signatureOf } from './reflection.js';

const HANDLER = /^zi([fm])_(.+)/;
const FRAMELESS = /^zflf_(.+)_\d$/;

/**
 * Maps the functions that coverage knows back to PHP. `sources` has the covered files and the headers that hold entry
 * tables. Without them and `callables`, the names are taken from the symbols.
 */
export function implementationsOf(
  coverage: Coverage,
  sources: ReadonlyMap<string, string> = new Map(),
  callables: readonly Callable[] = [],
): Implementation[] {
  const symbols = new Set([...coverage.values()].flatMap(({ functions }) => [...functions.keys()]));
  const tables = [...sources.values()].flatMap(entryTablesIn);
  const served = callablesBySymbol(callables, tables, symbols);
  // The CLI lacks the functions of other SAPIs, which tables list. A few of the engine's handlers have no name at all.
  const listed = new Set(tables.flatMap(({ handlers }) => [...handlers.values()].flat()));
  const isNamed = (symbol: string): boolean => HANDLER.test(symbol) && (callables.length === 0 || listed.has(symbol));
  const found = [...coverage].flatMap(([path, { functions }]) => {
    const own = [...functions].filter(([symbol]) => served.has(symbol) || isNamed(symbol) || FRAMELESS.test(symbol));
    const starts = [...new Set([...functions.values()].map(({ line }) => line))].sort((a, b) => a - b);
    const text = own.length > 0 ? sources.get(path)?.split('\n') : undefined;
    return own.map(([symbol, { line }]): CFunction => {
      const limit = (starts.find((start) => start > line) ?? Number.MAX_SAFE_INTEGER) - 1;
      const brace = text?.slice(line - 1, limit).findIndex((one) => one.startsWith('}')) ?? -1;
      return { symbol, path, line, end: brace < 0 ? limit : line + brace };
    });
  });
  const frameless = groupBy(found, ({ symbol }) => FRAMELESS.exec(symbol)?.[1]);
  return (frameless.get(undefined) ?? []).map((place): Implementation => {
    const { symbol } = place;
    const isOwn = (callable: Callable): number => Number(usualSymbol(callable) === symbol.toLowerCase());
    const all = (served.get(symbol) ?? []).sort((a, b) => isOwn(b) - isOwn(a));
    const names = all.map((callable) => ({ name: fullName(callable), signature: signatureOf(callable) }));
    const handlers = frameless.get(symbol.replace(/^zif_/, ''));
    return {
      ...place,
      ...(handlers && { frameless: handlers }),
      extension: all[0]?.extension,
      names: names.length > 0 ? names : [{ name: nameInSymbol(symbol) }],
    };
  });
}

function callablesBySymbol(
  callables: readonly Callable[],
  tables: readonly EntryTable[],
  symbols: ReadonlySet<string>,
): Map<string, Callable[]> {
  const byLowerCase = new Map([...symbols].map((symbol) => [symbol.toLowerCase(), symbol]));
  const byClass = groupBy(callables, (callable) => callable.class);
  const ofClasses = new Map([...byClass].map(([name, methods]) => [name, name && tableOf(name, methods, tables)]));
  const taken = new Set(ofClasses.values());
  const ofFunctions = tables.filter((table) => !taken.has(table) && !/^class_\w+_methods$/.test(table.name));
  const served = groupBy(callables, (callable) => {
    const own = callable.class ? [ofClasses.get(callable.class) || []].flat() : ofFunctions;
    const listed = own.flatMap(({ handlers }) => handlers.get(callable.name.toLowerCase()) ?? []);
    const usable = listed.filter((symbol) => symbols.has(symbol) && (callable.class || !symbol.startsWith('zim_')));
    return usable[0] ?? byLowerCase.get(usualSymbol(callable)) ?? '';
  });
  served.delete('');
  return served;
}

/** Before PHP 8 a table's name is free, so it is known by its methods. */
function tableOf(name: string, methods: readonly Callable[], tables: readonly EntryTable[]): EntryTable | undefined {
  const generated = tables.find((table) => table.name === `class_${name.replaceAll('\\', '_')}_methods`);
  if (generated) return generated;
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', '');
  const has = (text: string): boolean => plain(text).includes(plain(name));
  const mentions = ({ name: own, handlers }: EntryTable): number =>
    has(own) ? 2 : Number([...handlers.values()].flat().some(has));
  return tables
    .filter(({ handlers }) => methods.every((method) => handlers.has(method.name.toLowerCase())))
    .sort((a, b) => mentions(b) - mentions(a) || a.handlers.size - b.handlers.size)[0];
}

function usualSymbol({ name, class: owner }: Callable): string {
  return (owner ? `zim_${owner}_${name}` : `zif_${name}`).replaceAll('\\', '_').toLowerCase();
}

function nameInSymbol(symbol: string): string {
  const [, kind, name = symbol] = HANDLER.exec(symbol) ?? [];
  return kind === 'm' ? name.replace(/^(.*?[^_])_(__\w+|[^_]+)$/, '$1::$2') : name;
}

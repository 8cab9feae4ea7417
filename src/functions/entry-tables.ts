/** A `zend_function_entry` array: the C functions behind each PHP name, in lower case. An #if can give a name several. */
export interface EntryTable {
  readonly name: string;
  readonly handlers: ReadonlyMap<string, readonly string[]>;
}

type Entry = readonly [name: string, handler: string];

const named = ([name = '', handler = '']: readonly string[]): Entry => [
  name,
  handler.replace(/^(?:PHP|ZEND)_([FM])N\((\w+)\)$/, (_, kind, rest) => `zi${kind === 'F' ? 'f' : 'm'}_${rest}`),
];
const alias = ([name = '', target]: readonly string[]): Entry => [name, `zif_${target}`];

/** By the macro's name without its prefixes. */
const MACROS: Readonly<Record<string, (args: readonly string[]) => Entry>> = {
  FE: ([name = '']) => [name, `zif_${name}`],
  FALIAS: alias,
  ME_MAPPING: alias,
  NAMED_FE: named,
  NAMED_ME: named,
  FENTRY: named,
  ME: ([owner, name = '']) => [name, `zim_${owner}_${name}`],
  MALIAS: ([owner, name = '', target]) => [name, `zim_${owner}_${target}`],
  SPL_ME: ([owner, name = '']) => [name, `zim_spl_${owner}_${name}`],
  SPL_MA: ([, name = '', owner, target]) => [name, `zim_spl_${owner}_${target}`],
};

const TABLE = /\bzend_function_entry\s+(\w+)\[\]\s*=(.*?)^\s*\};/gms;
const MACRO = /^\s*(?:(?:ZEND|PHP)_)?(NS_)?(?:DEP_|RAW_|SUPPORTS_COMPILE_TIME_EVAL_)*([A-Z_]+)\s*\((.*)\)/gm;

/** The tables of a C file, or of a header generated from a stub. */
export function entryTablesIn(source: string): EntryTable[] {
  if (!source.includes('zend_function_entry')) return [];
  return [...source.matchAll(TABLE)].map(([, table = '', body = '']) => {
    const handlers = new Map<string, string[]>();
    const joined = body.replace(/ZEND_NS_NAME\(("[^"]*"),\s*("[^"]*")\)/g, '$1\\$2');
    for (const [, inNamespace, macro = '', list = ''] of joined.matchAll(MACRO)) {
      const args = list.split(',').map((argument) => argument.trim());
      const namespace = inNamespace ? `${args.shift()}\\` : '';
      const [name, handler] = MACROS[macro]?.(args) ?? [];
      if (!name || !handler) continue;
      const key = (namespace + name).replaceAll('"', '').replaceAll('\\\\', '\\').toLowerCase();
      handlers.set(key, [...(handlers.get(key) ?? []), handler]);
    }
    return { name: table, handlers };
  });
}

import picomatch from 'picomatch';
import { groupBy } from '../core/order.js';
import { type BundledExtension, type Capabilities, optionOf } from '../matrix/capabilities.js';
import { EXTENSIONS } from '../matrix/tables/extensions.js';
import { PLATFORMS } from '../platform/platforms.js';
import { macroCalls, neededExtensions, withoutComments } from '../project/m4.js';
import { readText, type Tree } from './tree.js';

const PART = /^(ext|sapi)\/([^/]+)\/config[^/]*\.m4$/;
const CONFIGURE = /^configure\.ac$|^(Zend|TSRM|build)\/[^/]+\.m4$/;
const PCRE_JIT = /^ext\/pcre\/.*\/sljitConfig\w*\.h$/;

/** Reads the files that configure is made of, and the runner. */
export async function capabilitiesOf(tree: Tree): Promise<Capabilities> {
  const wanted = [...tree.inputs.keys()].filter((path) => [PART, CONFIGURE, PCRE_JIT].some((one) => one.test(path)));
  const macros = new Map<string, string>();
  let pcreKnowsRiscv = false;
  for await (const { path, content } of tree.read(wanted)) {
    if (PCRE_JIT.test(path)) pcreKnowsRiscv ||= content.includes('RISCV');
    else macros.set(path, withoutComments(content.toString()));
  }

  const extensions = new Map<string, BundledExtension>();
  let jit: string[] = [];
  for (const [folder, files] of groupBy(macros, ([path]) => PART.exec(path)?.slice(1).join('/'))) {
    const [kind, name = ''] = folder?.split('/') ?? [];
    const m4 = files.map(([, text]) => text).join('\n');
    if (kind === 'ext' || (kind === 'sapi' && EXTENSIONS[name]?.sapi)) extensions.set(name, extensionIn(m4, name));
    if (folder === 'ext/opcache') jit = jitArchitectures(m4);
  }
  const options = new Set([...macros.values()].flatMap(optionsIn));
  const runner = (await readText(tree, 'run-tests.php')) ?? '';
  return {
    extensions,
    options,
    runnerSwitches: runnerSwitchesIn(runner),
    jit,
    observers: tree.inputs.has('Zend/zend_observer.h'),
    pcreKnowsRiscv,
  };
}

/** The switches that this text of run-tests.php has a case for. The short ones have no dash. */
export function runnerSwitchesIn(runner: string): Set<string> {
  return new Set([...runner.matchAll(/case\s+['"]([\w-]+)['"]/g)].map(([, name = '']) => name));
}

function optionsIn(m4: string): string[] {
  return macroCalls(m4, '(?:PHP|AC)_ARG_(?:ENABLE|WITH)').map(({ macro, args: [name] }) =>
    optionOf(`--${macro.endsWith('WITH') ? 'with' : 'enable'}-${name}`),
  );
}

function extensionIn(m4: string, name: string): BundledExtension {
  const own = [`--enable-${name}`, `--with-${name}`].map(optionOf);
  const modules = macroCalls(m4, 'PKG_CHECK_MODULES').flatMap(({ args }) => /^[\w.+-]+/.exec(args[1] ?? '') ?? []);
  return {
    option: optionsIn(m4).find((option) => own.includes(option)),
    needs: neededExtensions(m4),
    libraries: [...new Set([...modules, ...(m4.match(/\bPHP_SETUP_\w+/g) ?? [])])],
  };
}

/** Where its list of processors cannot be read, the built binary has the last word. */
function jitArchitectures(m4: string): string[] {
  if (!/\bHAVE_JIT\b/.test(m4)) return [];
  const list = /\$host_cpu(?:\],|"? in)\s*(\S*x86[^\s,)]*)/.exec(m4)?.[1];
  const patterns = list
    ?.replace(/\[+(\d+)\]+|[[\]]/g, (_, digits?: string) => (digits ? `[${digits}]` : ''))
    .split('|');
  const isListed = picomatch(patterns ?? '*');
  return PLATFORMS.filter(({ triplet }) => isListed(triplet.replace(/-.*/, ''))).map(({ arch }) => arch);
}

import { existsSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import sax from 'sax';
import { Invalid, MatrixError } from '../core/problem.js';
import type { Element } from '../core/text/xml.js';
import { descendants, parseXml } from '../core/text/xml.js';
import { parseConstraint } from './constraint.js';
import { isPearPackage } from './find-project.js';
import type { Listing } from './listing.js';
import { type ManifestFile, readManifest } from './manifest-file.js';
import { extensionName, type Requirement, suggestion } from './requirements.js';

const REQUIRED = 'package/dependencies/required';
const EXTENSION_NAME = /^package\/dependencies\/(required|optional)\/(?:extension\/name|package\/providesextension)$/;
const BOUNDS = { min: ['>=', 'at least'], max: ['<=', 'at most'], exclude: ['!=', 'other than'] } as const;

export interface PearPackage {
  readonly requirements: readonly Requirement[];
  /** The other PEAR packages that it requires. */
  readonly packages: readonly string[];
  /** Where each PHP file would be installed, from the include path, and where it is, from the folder. */
  readonly installed: readonly (readonly [as: string, path: string])[];
}

/** A PEAR or PECL package. Their archives have the file one level above the folder `name-version`. */
export async function readPackageXml(folder: string, cwd: string): Promise<PearPackage | undefined> {
  const home = [folder, dirname(folder)].find(isPearPackage);
  const file = home && (await readManifest(join(home, 'package.xml'), cwd));
  if (!file) return undefined;
  const leaves = leavesOf(file);
  const textAt = (path: string): string | undefined => leaves.find((leaf) => leaf.path === path)?.text;
  const unpacksTo = `${textAt('package/name')}-${textAt('package/version/release')}`;
  if (home !== folder && basename(folder).toLowerCase() !== unpacksTo.toLowerCase()) return undefined;

  const conflicting = new Set(leaves.filter(({ path }) => path.endsWith('/conflicts')).map(({ parent }) => parent));
  const provided = new Set(
    leaves.filter(({ path }) => path.endsWith('/providesextension')).map(({ parent }) => parent),
  );
  const requirements = leaves.flatMap(({ path, text, line, parent }): Requirement[] => {
    const [, how] = EXTENSION_NAME.exec(path) ?? [];
    if (how && conflicting.has(parent)) return [];
    if (how === 'optional') return [suggestion(text, `${file.name} can use ${text}`)];
    if (how)
      return [{ kind: 'extension', name: extensionName(text), optional: false, said: `${file.name} requires ${text}` }];
    const [operator, words] = Object.entries(BOUNDS).find(([name]) => path === `${REQUIRED}/php/${name}`)?.[1] ?? [];
    if (!operator) return [];
    const versions = parseConstraint(operator + text);
    if (!(versions instanceof Invalid))
      return [{ kind: 'version', versions, said: `${file.name} requires a PHP ${words} ${text}` }];
    const place = `${file.name}:${line}`;
    throw new MatrixError([{ place, message: `"${text}" is not a PHP version`, hint: 'Write it as 8.1.0.' }]);
  });
  const packages = leaves
    .filter(
      ({ path, parent }) => path === `${REQUIRED}/package/name` && !conflicting.has(parent) && !provided.has(parent),
    )
    .map(({ text }) => text);
  const base = existsSync(join(folder, unpacksTo)) ? unpacksTo : '';
  const installed = installedFiles(parseXml(file.text, file.name)).map(
    ([as, path]) => [as, posix.join(base, path)] as const,
  );
  return { requirements, packages, installed };
}

function installedFiles(root: Element): [as: string, path: string][] {
  const renamed = new Map([...descendants(root, 'install')].map(({ attributes: { name, as } }) => [name, as]));
  const filesIn = ({ name: kind, attributes, children }: Element, folder: string, outer = ''): [string, string][] => {
    const { name = '', role, baseinstalldir = outer } = attributes;
    const path = posix.join('/', folder, name).slice(1);
    if (kind !== 'file') return children.flatMap((child) => filesIn(child, path, baseinstalldir));
    return role === 'php' ? [[posix.join('/', baseinstalldir, renamed.get(path) ?? path).slice(1), path]] : [];
  };
  return [...descendants(root, 'contents')].flatMap((contents) => filesIn(contents, ''));
}

interface Leaf {
  readonly path: string;
  readonly text: string;
  readonly line: number;
  /** The same for siblings. */
  readonly parent: object | undefined;
}

function leavesOf({ name, text: xml }: ManifestFile): Leaf[] {
  const parser = sax.parser(true);
  const open: { name: string; text: string }[] = [];
  const leaves: Leaf[] = [];
  parser.onerror = (error) => {
    const place = `${name}:${parser.line + 1}:${parser.column}`;
    const hint = 'Check it with "pear package-validate".';
    throw new MatrixError([{ place, message: error.message.split('\n', 1)[0] ?? '', hint }]);
  };
  parser.onopentag = (tag) => void open.push({ name: tag.name, text: '' });
  parser.ontext = (text) => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.onclosetag = () => {
    const path = open.map((element) => element.name).join('/');
    leaves.push({ path, text: open.pop()?.text.trim() ?? '', line: parser.line + 1, parent: open.at(-1) });
  };
  parser.write(xml).close();
  return leaves;
}

/** These come with PEAR itself. */
const PEAR_CORE = ['pear', 'archive_tar', 'console_getopt', 'structures_graph', 'xml_util'];

/** Debian's packages of the PEAR packages that one needs. Its installer is always there, so that often goes unsaid. */
export function pearPackagesOf({ textOf }: Listing, pear: PearPackage | undefined): string[] {
  const usesCore = pear?.installed.some(([, path]) => /['"]PEAR(\/Exception)?\.php['"]/.test(textOf(path)));
  const names = [...(usesCore ? ['pear'] : []), ...(pear?.packages ?? [])].map((name) => name.toLowerCase());
  return [
    ...new Set(names.map((name) => (PEAR_CORE.includes(name) ? 'php-pear' : `php-${name.replaceAll('_', '-')}`))),
  ];
}

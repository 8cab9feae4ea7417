import { basename, dirname, join } from 'node:path';
import sax from 'sax';
import { Invalid, MatrixError } from '../core/problem.js';
import { parseConstraint } from './constraint.js';
import { isPearPackage } from './find-project.js';
import { type ManifestFile, readManifest } from './manifest-file.js';
import { extensionName, type Requirement } from './requirements.js';

const REQUIRED = 'package/dependencies/required';
const BOUNDS = { min: ['>=', 'at least'], max: ['<=', 'at most'], exclude: ['!=', 'other than'] } as const;

/** What a PEAR or PECL package requires. PECL's archives have the file one level above the folder `name-version`. */
export async function readPackageXml(folder: string, cwd: string): Promise<Requirement[]> {
  const home = [folder, dirname(folder)].find(isPearPackage);
  const file = home && (await readManifest(join(home, 'package.xml'), cwd));
  if (!file) return [];
  const leaves = leavesOf(file);
  const textAt = (path: string): string | undefined => leaves.find((leaf) => leaf.path === path)?.text;
  const unpacksTo = `${textAt('package/name')}-${textAt('package/version/release')}`;
  if (home !== folder && basename(folder).toLowerCase() !== unpacksTo.toLowerCase()) return [];

  const conflicting = new Set(leaves.filter(({ path }) => path.endsWith('/conflicts')).map(({ parent }) => parent));
  return leaves.flatMap(({ path, text, line, parent }): Requirement[] => {
    if (path === `${REQUIRED}/extension/name` && !conflicting.has(parent))
      return [{ kind: 'extension', name: extensionName(text), optional: false, said: `${file.name} requires ${text}` }];
    const [operator, words] = Object.entries(BOUNDS).find(([name]) => path === `${REQUIRED}/php/${name}`)?.[1] ?? [];
    if (!operator) return [];
    const versions = parseConstraint(operator + text);
    if (!(versions instanceof Invalid))
      return [{ kind: 'version', versions, said: `${file.name} requires a PHP ${words} ${text}` }];
    const place = `${file.name}:${line}`;
    throw new MatrixError([{ place, message: `"${text}" is not a PHP version`, hint: 'Write it as 8.1.0.' }]);
  });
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

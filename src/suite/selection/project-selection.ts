import { join, relative, resolve } from 'node:path';
import picomatch from 'picomatch';
import { isInside, slashed } from '../../core/files/paths.js';
import { closest } from '../../core/text/suggest.js';
import { PROJECT } from '../../engine/layout.js';
import type { Located } from '../../matrix/definition/located.js';
import { isCaseName } from '../../matrix/definition/subject.js';
import { commandSuites } from '../../project/subject.js';
import { listsCases } from '../../project/suites.js';
import type { ProjectFiles } from '../../source/disk/project-files.js';
import type { Tree } from '../../source/tree.js';
import { entryFor, suiteIn } from '../command/cases.js';
import { isTest, matchTests } from './patterns.js';
import { checkNames, NO_TESTS, type Selection, selectTests, TREE_PREFIX } from './selection.js';

/** Lists what the patterns name in a project, by default all its suites. Any others are looked for as without one. */
export function selectInProject(
  { values, folder }: Located,
  { subject, tree }: ProjectFiles,
  php: Pick<Tree, 'inputs' | 'testFiles'>,
): Selection {
  const { root, suites } = subject;
  const files = [...tree.inputs.keys()];
  const allPhpt = files.filter(isTest);
  const commands = commandSuites(subject);
  const hasCases = commands.some(({ results }) => results);
  const [phpt, patterns, others] = [new Set<string>(), new Set<string>(), [] as string[]];
  const unmatched: Selection['unmatched'][number][] = [];
  const singles: string[] = [];
  const addPhpt = (path: string): boolean => matchTests(path, allPhpt).map((test) => phpt.add(test)).length > 0;

  for (const value of values.length > 0 ? values : suites.map(({ name }) => name)) {
    const suite = suites.find(({ name }) => name === value);
    const path = resolve(folder, value);
    const own =
      !value.startsWith(TREE_PREFIX) && isInside(root, path) ? slashed(relative(root, path)) || '.' : undefined;
    const named = own === undefined ? [] : matchTests(own, files);
    if (suite?.kind === 'phpt') {
      for (const pattern of suite.paths.filter((one) => !addPhpt(one)))
        unmatched.push({ pattern, hint: `The suite ${value} names it, and the project has no such .phpt file.` });
    } else if (suite) patterns.add(value);
    else if (own !== undefined && named.length > 0) {
      const holdsCases = addPhpt(own)
        ? named.some((file) => file.endsWith('Test.php'))
        : named.some((file) => file.endsWith('.php'));
      if (allPhpt.includes(own)) singles.push(`${PROJECT}/${own}`);
      if (hasCases && holdsCases) patterns.add(`./${own}`);
      else if (!named.some(isTest)) unmatched.push({ pattern: value, hint: hintFor(value, allPhpt, subject.suites) });
    } else if (
      hasCases &&
      (isCaseName(value) ||
        suiteIn(
          value,
          commands.map(({ name }) => name),
        ))
    )
      patterns.add(value);
    else others.push(value);
  }
  checkNames(phpt);

  const rest = others.length > 0 ? selectTests({ values: others, folder }, php, root) : NO_TESTS;
  const sorted = [...phpt].sort();
  const isSlip = ({ pattern, hint }: Selection['unmatched'][number]): boolean =>
    hint.startsWith('Name a ') && !picomatch.scan(pattern).isGlob;
  return {
    tests: new Map([
      ...rest.tests,
      ...sorted.map((test) => [`${PROJECT}/${test}`, test] as const),
      ...[...patterns].map((pattern) => [entryFor(pattern), pattern] as const),
    ]),
    copies: [
      ...rest.copies,
      ...sorted.map((test) => ({ path: `${PROJECT}/${test}`, source: join(root, test), executable: false })),
    ],
    whole: false,
    named: { folders: rest.named?.folders ?? [], files: [...(rest.named?.files ?? []), ...singles] },
    commands: commands.map(({ name }) => name),
    listing: commands.filter(listsCases).map(({ name }) => name),
    unmatched: [
      ...unmatched,
      ...rest.unmatched.map((one) => (isSlip(one) ? { ...one, hint: hintFor(one.pattern, files, suites) } : one)),
    ],
  };
}

function hintFor(pattern: string, files: readonly string[], suites: readonly { readonly name: string }[]): string {
  const names = suites.map(({ name }) => name);
  const guess = closest(
    pattern,
    [...names, ...files].filter((one) => one !== pattern),
  );
  if (guess) return `Did you mean "${guess}"?`;
  return `Name a test file or folder that git does not ignore${names.length > 0 ? `, or a suite: ${names.join(', ')}` : ''}.`;
}

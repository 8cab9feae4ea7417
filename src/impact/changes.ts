// Sorts the changed files by what they can reach. When in doubt, that is more.

import { posix } from 'node:path';
import { isBuildInput } from '../source/build-inputs.js';
import type { Tree } from '../source/tree.js';
import { C_FILE, readersOf, textsOf } from './files.js';
import { changesBetween, type Outline, outlineOf, type Span } from './outline.js';
import type { Change } from './reach.js';
import type { CompiledFunction, TestMap } from './test-map.js';

/** What a build can say of itself. Objects are named by their paths, without a suffix. */
export interface BuildQuestions {
  functions(): Promise<readonly CompiledFunction[]>;
  /** Every object, with the names of those of these files that it was compiled from. */
  objects(names: readonly string[]): Promise<ReadonlyMap<string, readonly string[]>>;
  /** For each object, those that refer to its data. Nothing if that cannot be told. */
  usersOfData(): Promise<ReadonlyMap<string, readonly string[]> | undefined>;
}

export interface ChangedTree {
  readonly tree: Tree;
  readonly files: TestMap['files'];
  readonly changed: readonly string[];
  /** The outline that a changed file had, given its text and its functions of now. */
  readonly before: (path: string, text: string, spans: readonly Span[]) => Promise<Outline | undefined>;
}

export async function classifyChanges(now: ChangedTree, map: TestMap, build: BuildQuestions): Promise<Change[]> {
  const { tree, files, changed } = now;
  // A checkout's scratch files are no inputs, whatever their names.
  const isCode = (path: string): boolean =>
    isBuildInput(path) && (tree.inputs.has(path) || files[path] === undefined || /(^|\/)vendor\//.test(path));
  const inputs = changed.filter(isCode);
  const isRunner = (path: string): boolean => /^run-([\w-]+-)?tests\.php$/.test(path);
  const others = changed.filter((path) => !isCode(path));
  const isData = (path: string): boolean => /(^|\/)tests\//.test(path) && !path.endsWith('.phpt');
  const readers = await readersOf(others.filter(isData), tree, Object.keys(files));
  const ofTests = others.map((path): Change => {
    if (isRunner(path)) return { path, kind: 'everything', why: 'it has changed, and it runs the tests' };
    if (path.endsWith('.phpt')) return { path, kind: 'tests', tests: [path], why: 'this test is new or has changed' };
    const tests = readers.get(path);
    return tests
      ? { path, kind: 'tests', tests, why: 'tests lie beside it or name it' }
      : { path, kind: 'nothing', why: 'it is neither code nor a test' };
  });
  return [...(inputs.length > 0 ? await classifyCode(inputs, now, map, build) : []), ...ofTests];
}

async function classifyCode(
  paths: readonly string[],
  { tree, before }: ChangedTree,
  map: TestMap,
  build: BuildQuestions,
): Promise<Change[]> {
  const [functions, objects] = await Promise.all([
    build.functions(),
    build.objects(paths.map((path) => posix.basename(path))),
  ]);
  const texts = new Map<string, string>();
  for await (const [path, text] of textsOf(
    tree,
    paths.filter((one) => C_FILE.test(one) && tree.inputs.has(one)),
  ))
    texts.set(path, text);
  const hasCode = new Set(functions.map(({ object }) => object));
  const isRecorded = (path: string, name: string): boolean =>
    map.functions.some((one) => one.path === path && one.name === name);

  const classify = async (path: string): Promise<Change> => {
    const part = /^(win32|(ext|sapi)\/[^/]+)\//.exec(path)?.[0];
    const isBuilt = objects.size === 0 || !part || [...objects.keys()].some((object) => object.startsWith(part));
    const own = [...objects].flatMap(([object, names]) => (names.includes(posix.basename(path)) ? object : []));
    const isApart = !isBuilt && !path.endsWith('.m4') && (own.length === 0 || !/\.h$/.test(path));
    if (isApart || path.endsWith('.w32')) return { path, kind: 'nothing', why: 'this cell does not compile it' };
    if (own.length === 0) return { path, kind: 'everything', why: 'it may change how anything is built' };

    const [text, spans] = [texts.get(path), functions.filter((one) => one.path === path)];
    const older = text === undefined ? undefined : await before(path, text, spans);
    const found = older && changesBetween(older, outlineOf(text ?? '', spans));
    if (found && !found.outside && found.functions.every((name) => isRecorded(path, name))) {
      if (found.functions.length > 0) return { path, kind: 'functions', functions: found.functions };
      return { path, kind: 'nothing', why: 'only comments have changed, or functions that are new' };
    }
    const users = await build.usersOfData();
    if (!users)
      return { path, kind: 'everything', why: 'it changed outside its functions, and nm cannot say who uses that' };
    const all = new Set(own);
    // An object that has only tables passes on what they point to.
    for (const object of all)
      if (own.includes(object) || !hasCode.has(object)) for (const user of users.get(object) ?? []) all.add(user);
    return { path, kind: 'objects', functions: found?.functions ?? [], objects: [...all] };
  };
  const changes: Change[] = [];
  for (const path of paths) changes.push(await classify(path));
  return changes;
}

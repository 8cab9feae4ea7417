// A cell's test map: what --affected takes from it, and what --per-test adds.

import { keyOf } from '../../core/digest.js';
import { PROJECT } from '../../engine/layout.js';
import { type ChangedTree, classifyChanges } from '../../impact/changes.js';
import { fileIds, outlinesOf, shortId } from '../../impact/files.js';
import { changedPaths, keepTestMap, nearestTestMap } from '../../impact/kept-maps.js';
import { outlineOf, spansInOlder } from '../../impact/outline.js';
import { inOrder, isReached, type Reach, reachOf } from '../../impact/reach.js';
import { type CompiledFunction, joinTestMaps, type TestMap } from '../../impact/test-map.js';
import { describeSpec } from '../../matrix/source-spec.js';
import type { Affected } from '../../results/schemas/cell-record.js';
import type { TestStatus } from '../../results/test-status.js';
import { isFailure } from '../../results/test-status.js';
import { codeUnderTest } from '../../runtime/cell-coverage.js';
import type { Session } from '../../runtime/session.js';
import { isLitter } from '../../source/disk/products.js';
import type { Base } from '../../source/git/changed-lines.js';
import { idsOnCommit, listCommit, readBlobs } from '../../source/git/command.js';
import type { Tree } from '../../source/tree.js';
import { questionsAbout } from '../../suite/workspace/build-questions.js';
import { finishTally, startTally } from '../../suite/workspace/tally.js';
import type { Workspace } from '../../suite/workspace/workspace.js';

const TRUSTED_DAYS = 30;
const HOW = 'Run the same cells once with --per-test';

type Tests = ReadonlyMap<string, string>;

export class CellImpact {
  readonly #workspace: Workspace;
  readonly #session: Session;
  readonly #tree: Tree;
  readonly #identity: Pick<TestMap, 'key' | 'cell' | 'subject' | 'source'>;
  #functions?: CompiledFunction[];
  #known?: Promise<{ files: TestMap['files']; map?: TestMap }>;

  constructor(workspace: Workspace, session: Session) {
    const { cell, source, project } = workspace;
    [this.#workspace, this.#session, this.#tree] = [workspace, session, codeUnderTest(session, source)];
    const { platform, build, distro, source: spec } = cell.target;
    const subject = project?.subject.extension?.name ?? 'php';
    // A project's tests enter other functions on another PHP, and beside other extensions.
    const around = project && [
      [source.tree.revision, project.subject.extension?.configure, project.subject.suites],
      project.needs.map(([, { revision }]) => revision),
    ];
    const minor = source.version.split('.', 2);
    const key = keyOf([
      subject,
      minor,
      platform.arch,
      distro,
      build,
      cell.mode,
      cell.extensions,
      cell.services,
      around,
    ]);
    this.#identity = {
      key,
      cell: cell.id,
      subject,
      source: project?.subject.root ?? ('path' in spec ? spec.path : describeSpec(spec)),
    };
  }

  async startRecording(): Promise<void> {
    this.#functions = await startTally(this.#workspace);
  }

  /** The tests that the changes since `base`, or else since the map was made, can reach. The likeliest to fail come first. */
  async choose(tests: Tests, base: Base | undefined): Promise<{ tests: Tests; affected: Affected }> {
    const all = (why: string): { tests: Tests; affected: Affected } => ({
      tests,
      affected: { leftOut: 0, reasons: [{ why, tests: tests.size }] },
    });
    if (!this.#workspace.php.hasCounters) return all('this cell has no gcov, so nothing can say what its tests reach');
    const paths = new Map([...tests.keys()].map((path) => [this.#inTree(path), path]));
    const { files, map } = await this.#read([...paths.keys()]);
    if (!map) return all(`there is no record of what the tests reach. ${HOW}`);
    if (!isTrusted(map)) return all(`the record is more than ${TRUSTED_DAYS} days old. ${HOW}`);
    const changes = base ? await this.#since(base, files) : this.#sinceRecord(map, files);
    const { reaches, scores } = await this.#reach(changes, map);
    const isUnknown = (test: string): boolean => !map.tests.has(test) || map.files[test] !== files[test];
    const chosen = [...paths.keys()].filter((test) => isUnknown(test) || isReached(test, reaches));
    const among = ({ tests: own }: Reach): number => (own ? chosen.filter((test) => own.has(test)).length : tests.size);
    const unknown = chosen.filter(isUnknown).length;
    const reasons = [
      ...reaches.map((one) => ({ path: one.path, why: one.why, tests: among(one) })),
      ...(unknown > 0
        ? [{ why: 'no record: they are new, were skipped, failed, or had a process killed', tests: unknown }]
        : []),
    ];
    const ordered = inOrder(chosen, scores, changes.changed).map((test) => paths.get(test) as string);
    return {
      tests: new Map(ordered.map((path) => [path, tests.get(path) as string])),
      affected: { leftOut: tests.size - chosen.length, reasons },
    };
  }

  /** Gives the map as it now stands, and keeps it. `results` are by the tests' paths in the container. */
  async finishRecording(results: ReadonlyMap<string, TestStatus>): Promise<TestMap | undefined> {
    const functions = this.#functions;
    if (!functions) return undefined;
    const [entered, { files, map: older }] = await Promise.all([finishTally(this.#workspace, functions), this.#read()]);
    const own = [...results].filter(([path]) => files[this.#inTree(path)] !== undefined);
    const passed = own.flatMap(([path, status]) => {
      const bits = status === 'passed' ? entered.get(path) : undefined;
      return bits ? [[this.#inTree(path), bits] as const] : [];
    });
    let map: TestMap = {
      ...{ ...this.#identity, madeAt: new Date().toISOString(), functions, files, tests: new Map(passed) },
      outlines: await outlinesOf(this.#tree, functions),
      failing: own.flatMap(([path, status]) => (isFailure(status) ? this.#inTree(path) : [])),
    };
    if (older && isTrusted(older)) {
      // A test that a change has reached since, and that has not run now, must run next time.
      const { reaches } = await this.#reach(this.#sinceRecord(older, files), older);
      const ran = new Set(own.map(([path]) => this.#inTree(path)));
      map = joinTestMaps(map, older, (test) => !ran.has(test) && !isReached(test, reaches));
    }
    await keepTestMap(this.#session.settings.cacheDir, map);
    return map;
  }

  #inTree(path: string): string {
    if (!this.#workspace.project) return path;
    return path.startsWith(`${PROJECT}/`) ? path.slice(PROJECT.length + 1) : `/${path}`;
  }

  #read(tests?: readonly string[]): Promise<{ files: TestMap['files']; map?: TestMap }> {
    const { cacheDir } = this.#session.settings;
    const { key, source } = this.#identity;
    this.#known ??= fileIds(this.#tree, source, cacheDir).then(async (files) => ({
      files,
      map: await nearestTestMap(cacheDir, key, files, tests),
    }));
    return this.#known;
  }

  async #reach(changes: ChangedTree, map: TestMap): Promise<ReturnType<typeof reachOf>> {
    return reachOf(await classifyChanges(changes, map, questionsAbout(this.#workspace, this.#functions)), map);
  }

  #sinceRecord(map: TestMap, files: TestMap['files']): ChangedTree {
    return {
      tree: this.#tree,
      files,
      changed: changedPaths(map.files, files),
      before: async (path) => map.outlines[path],
    };
  }

  async #since({ repository, commit }: Base, files: TestMap['files']): Promise<ChangedTree> {
    const { signal } = this.#session;
    const then = await listCommit(repository, commit, signal);
    const ids = Object.fromEntries(
      [...then].flatMap(([path, { id }]) => (isLitter(path) ? [] : [[path, shortId(id)]])),
    );
    const before: ChangedTree['before'] = async (path, text, spans) => {
      const input = then.get(path);
      for await (const { content } of readBlobs(repository, input ? [{ ...input, path }] : [], signal)) {
        const older = content.toString('latin1');
        return outlineOf(older, spansInOlder(older, text, spans));
      }
      return undefined;
    };
    const differing = changedPaths(ids, files);
    const committed = await idsOnCommit(
      repository,
      differing.filter((path) => then.has(path) && files[path]),
      signal,
    );
    const changed = differing.filter((path) => !committed.has(path) || committed.get(path) !== then.get(path)?.id);
    return { tree: this.#tree, files, changed, before };
  }
}

function isTrusted({ madeAt }: TestMap): boolean {
  return Date.now() - Date.parse(madeAt) < TRUSTED_DAYS * 24 * 60 * 60 * 1000;
}

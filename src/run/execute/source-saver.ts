import { existsSync } from 'node:fs';
import { oncePerKey } from '../../core/async/once.js';
import { asError, messageOf } from '../../core/error.js';
import type { Coverage } from '../../coverage/model.js';
import { type ArchiveFile, plainFiles } from '../../engine/archive.js';
import { readImplementationsIn } from '../../functions/in-tree.js';
import type { Callable } from '../../functions/reflection.js';
import type { Cell } from '../../matrix/cells.js';
import { sourceKeyOf } from '../../matrix/cells.js';
import type { Session } from '../../runtime/session.js';
import type { SourceWithTests } from '../../runtime/sources.js';
import type { Tree } from '../../source/tree.js';
import { sourcePath } from '../../store/paths.js';
import type { RunWriter } from '../../store/run-writer.js';
import { saveSources } from '../../store/sources.js';
import { collectGuards } from '../../suite/selection/guards.js';
import { readTests } from '../../suite/selection/test-files.js';
import { reflect } from '../../suite/workspace/reflect.js';
import type { Workspace } from '../../suite/workspace/workspace.js';
import type { Sources } from '../plan/survey.js';

/** Puts into a run what its page and `untested` need of each source. No result depends on it, so a failure only warns. */
export class SourceSaver {
  readonly #writer: RunWriter;
  readonly #session: Session;
  readonly #callables = new Map<string, Map<string, Callable>>();
  readonly #once = oncePerKey<void>();

  constructor(writer: RunWriter, session: Session) {
    this.#writer = writer;
    this.#session = session;
  }

  /** `shares` has what each cell of the source is to run. */
  async keepTests(php: string, shares: readonly SourceWithTests[]): Promise<void> {
    const [first] = shares;
    if (!first) return;
    const names = new Map([...new Set(shares.map(({ selection }) => selection.tests))].flatMap((tests) => [...tests]));
    async function* files({ source, selection }: SourceWithTests): AsyncGenerator<ArchiveFile> {
      for await (const [path, content] of readTests(source.tree, selection, names.keys()))
        yield { path: names.get(path) ?? path, kind: 'file', content };
    }
    await this.#try(`the tests of ${php}`, saveSources(this.#writer.folder, php, 'tests', files(first)));
  }

  /** Learns a cell's functions, unless one with the same build and modules has told them. */
  reflectIn(workspace: Workspace, { id, target }: Cell): Promise<void> {
    const learn = async (): Promise<void> => {
      const { callables } = await reflect(workspace);
      this.#callables.set(target.php, new Map([...(this.#callables.get(target.php) ?? []), ...callables]));
    };
    return this.#once([target.id, ...workspace.modules].join(), () => this.#try(`the signatures of ${id}`, learn()));
  }

  keepCode(php: string, tree: Tree, coverage: Coverage): Promise<void> {
    const keep = async (): Promise<void> => {
      // A run that is resumed may have them already, from cells that could tell their signatures.
      if (!this.#callables.has(php) && existsSync(sourcePath(this.#writer.folder, php, 'code.tar.gz'))) return;
      const callables = this.#callables.get(php)?.values() ?? [];
      const { implementations, covered } = await readImplementationsIn(tree, coverage, callables);
      await this.#writer.saveImplementations(php, implementations);
      await saveSources(this.#writer.folder, php, 'code', plainFiles(covered));
    };
    return this.#try(`the code of ${php}`, keep());
  }

  #try(what: string, work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) => {
      if (!this.#session.signal.aborted) this.#session.warn(`the report lacks ${what}: ${messageOf(error)}`);
    });
  }
}

/** Stores the guards of each source's tests, and gives the sources. One whose tests cannot be read becomes an error. */
export async function keepingGuards(sources: Sources, { cells }: Session, writer: RunWriter): Promise<Sources> {
  const checked = new Map(sources);
  for (const [key, php] of new Map(cells.map(({ target }) => [sourceKeyOf(target), target.php]))) {
    const own = sources.get(key);
    if (!own || own instanceof Error) continue;
    const guards = await collectGuards(own.source.tree, own.selection).catch(asError);
    if (guards instanceof Error) checked.set(key, guards);
    else await writer.saveGuards(php, guards);
  }
  return checked;
}

import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, cp, mkdir, readdir, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errnoOf, messageOf, PhpMatrixError, unlessMissing } from '../core/error.js';
import { createAtomically, removeOrphanedParts, writeAtomically } from '../core/files/atomic-file.js';
import { linkTree } from '../core/files/link-tree.js';
import { inBatches } from '../core/text/text-stream.js';
import { formatLcov } from '../coverage/lcov/writer.js';
import type { Coverage } from '../coverage/model.js';
import { RUN_ENTRIES } from '../results/run-entries.js';
import type { RunRecord } from '../results/schemas/run-record.js';
import type { CompilerWarning, Implementation, StoredGuard } from '../results/schemas/source-notes.js';
import type { TestResult } from '../results/schemas/test-result.js';
import type { Artefact } from '../results/test-result.js';
import { AppendFile } from './append-file.js';
import { jsonLines } from './json-files.js';
import {
  artefactPath,
  type CellFile,
  cellPath,
  createStateFolder,
  guardsPath,
  isInStateFolder,
  mergedCoveragePath,
  runsFolder,
  sourcePath,
} from './paths.js';
import { type Run, readRecord } from './read/run-reader.js';

const MAX_LOG_BYTES = 200_000_000;

/** Writes a run folder as things happen, so that it is readable, and never green, wherever the run stops. */
export class RunWriter {
  readonly id: string;
  readonly folder: string;
  readonly #open = new Map<string, AppendFile>();
  #saving: Promise<void> = Promise.resolve();

  private constructor(id: string, folder: string) {
    this.id = id;
    this.folder = folder;
  }

  /** `out` is the folder that the user chose, if any. Otherwise the run goes into `home`. */
  static async create(
    projectRoot: string,
    out: string | undefined,
    warn: (message: string) => void,
    home: string = runsFolder(projectRoot),
    id: string = newRunId(),
  ): Promise<RunWriter> {
    const folder = out ?? join(home, id);
    try {
      if (!out && isInStateFolder(projectRoot, home)) await createStateFolder(projectRoot);
      await mkdir(folder, { recursive: true });
      await makeRoom(folder, projectRoot, home, warn);
      await mkdir(join(folder, 'cells'));
    } catch (error) {
      if (!errnoOf(error)?.startsWith('E')) throw error;
      throw new PhpMatrixError(
        'usage',
        `cannot write a run to ${folder}: ${messageOf(error)}`,
        'Choose another folder with --out.',
      );
    }
    return new RunWriter(id, folder);
  }

  /** Goes on writing a run that did not finish. */
  static async reopen({ folder, record }: Run): Promise<RunWriter> {
    await removeOrphanedParts(folder);
    return new RunWriter(record.id, folder);
  }

  append(cell: string, file: CellFile, content: string | Buffer): void {
    const path = cellPath(this.folder, cell, file);
    const open = this.#open.get(path) ?? new AppendFile(path, file.endsWith('.log') ? MAX_LOG_BYTES : undefined);
    this.#open.set(path, open);
    open.append(content);
  }

  closeCell(cell: string): void {
    const folder = dirname(cellPath(this.folder, cell, 'results.jsonl'));
    for (const [path, file] of this.#open) {
      if (dirname(path) === folder && this.#open.delete(path)) file.close();
    }
  }

  replaceResults(cell: string, results: readonly TestResult[]): Promise<void> {
    this.closeCell(cell);
    return writeAtomically(cellPath(this.folder, cell, 'results.jsonl'), jsonLines(results));
  }

  /** Takes over all the files of an earlier run's cell. */
  async adoptCell(run: string, cell: string): Promise<void> {
    const folderIn = (root: string): string => dirname(cellPath(root, cell, 'results.jsonl'));
    this.closeCell(cell);
    await rm(folderIn(this.folder), { recursive: true, force: true });
    return linkTree(folderIn(run), folderIn(this.folder));
  }

  async adoptCode(run: string, php: string): Promise<void> {
    for (const file of ['code.tar.gz', 'functions.jsonl'] as const)
      await unlessMissing(cp(sourcePath(run, php, file), sourcePath(this.folder, php, file)));
  }

  saveArtefact(cell: string, test: string, kind: Artefact, content: Buffer): Promise<void> {
    return writeAtomically(artefactPath(this.folder, cell, test, kind), content);
  }

  saveCellCoverage(cell: string, coverage: Coverage): Promise<void> {
    return writeAtomically(cellPath(this.folder, cell, 'coverage.info'), inBatches(formatLcov(coverage)));
  }

  saveMergedCoverage(php: string, coverage: Coverage): Promise<void> {
    return writeAtomically(mergedCoveragePath(this.folder, php), inBatches(formatLcov(coverage)));
  }

  /** For a source whose merged coverage is that of its one cell. */
  copyCoverage(cell: string, php: string): Promise<void> {
    const own = cellPath(this.folder, cell, 'coverage.info');
    return createAtomically(mergedCoveragePath(this.folder, php), (temporary) => copyFile(own, temporary));
  }

  saveGuards(php: string, guards: readonly StoredGuard[]): Promise<void> {
    return writeAtomically(guardsPath(this.folder, php), jsonLines(guards));
  }

  saveWarnings(cell: string, warnings: readonly CompilerWarning[]): Promise<void> {
    return writeAtomically(cellPath(this.folder, cell, 'warnings.jsonl'), jsonLines(warnings));
  }

  saveImplementations(php: string, implementations: readonly Implementation[]): Promise<void> {
    return writeAtomically(sourcePath(this.folder, php, 'functions.jsonl'), jsonLines(implementations));
  }

  /** Saves happen in the order asked for, so an older record never replaces a newer one. */
  saveRecord(record: RunRecord): Promise<void> {
    const write = (): Promise<void> =>
      writeAtomically(join(this.folder, 'run.json'), `${JSON.stringify(record, null, 2)}\n`);
    this.#saving = this.#saving.then(write, write);
    return this.#saving;
  }
}

/** Sorts by time: `20261221-061050-123a9f`, where the last part starts with the milliseconds. */
export function newRunId(): string {
  const [, date, time, ms] = /^(\d{8})T(\d{6})\.(\d{3})/.exec(new Date().toISOString().replace(/[-:]/g, '')) ?? [];
  return `${date}-${time}-${ms}${randomBytes(2).toString('hex').slice(1)}`;
}

/** An earlier run in the same folder moves to the project's other runs. Nothing else is ever replaced. */
async function makeRoom(
  folder: string,
  projectRoot: string,
  home: string,
  warn: (message: string) => void,
): Promise<void> {
  const taken = (await readdir(folder)).filter((name) => RUN_ENTRIES.includes(name));
  if (taken.length === 0) return;
  const earlier = await readRecord(folder).catch(() => undefined);
  // A run that was killed before its first record has left only this.
  if (
    !earlier &&
    taken.join() === 'cells' &&
    (await rmdir(join(folder, 'cells')).then(
      () => true,
      () => false,
    ))
  )
    return;
  if (!earlier) {
    throw new PhpMatrixError(
      'usage',
      `${folder} already has ${taken.join(' and ')}, but is not a run`,
      'Choose another folder with --out.',
    );
  }
  await createStateFolder(projectRoot);
  const byId = join(home, earlier.id);
  const aside = existsSync(byId) ? `${byId}-${randomBytes(2).toString('hex')}` : byId;
  for (const name of taken) await cp(join(folder, name), join(aside, name), { recursive: true });
  for (const name of taken) await rm(join(folder, name), { recursive: true });
  warn(`${folder} held an earlier run, which is now in ${aside}`);
}

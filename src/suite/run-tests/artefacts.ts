import { unpackFiles } from '../../engine/archive.js';
import type { Container } from '../../engine/container.js';
import { SCRIPTS_DIR } from '../../engine/layout.js';
import { ARTEFACTS } from '../../results/test-result.js';
import type { SuiteObserver } from '../driver.js';
import type { PlacedResult } from './result-collector.js';

const BATCH = 100;
const MAX_BYTES = 1024 * 1024;

/** Copies out the files that the runner writes for a failure, in batches, while later tests run. */
export class ArtefactCollector {
  readonly #container: Container;
  readonly #save: SuiteObserver['artefact'];
  readonly #queue: PlacedResult[] = [];
  #working: Promise<void> = Promise.resolve();
  #failure: unknown;

  constructor(container: Container, save: SuiteObserver['artefact']) {
    this.#container = container;
    this.#save = save;
  }

  add(outcome: PlacedResult): void {
    this.#queue.push(outcome);
    this.#working = this.#working
      .then(() => this.#collect(this.#queue.splice(0, BATCH)))
      .catch((error: unknown) => {
        this.#failure ??= error;
      });
  }

  /** Waits for the rest, and gives the first thing that went wrong. */
  async finish(): Promise<unknown> {
    await this.#working;
    return this.#failure;
  }

  async #collect(outcomes: readonly PlacedResult[]): Promise<void> {
    if (outcomes.length === 0) return;
    const wanted = new Map(
      outcomes.flatMap(({ place, result }) =>
        ARTEFACTS.map((kind) => [place.replace(/phpt$/, kind), { test: result.test, kind }] as const),
      ),
    );
    for await (const { header, content } of unpackFiles(
      this.#container.stdout([`${SCRIPTS_DIR}/artefacts.sh`, ...wanted.keys()]),
      MAX_BYTES,
    )) {
      // The archive's names only select from what we asked for. They never name a file on this machine.
      const file = wanted.get(header.name.replace(/^\.\//, ''));
      if (file) await this.#save(file.test, file.kind, shortened(content, header.size));
    }
  }
}

export function shortened(content: Buffer, size = content.length): Buffer {
  if (size <= MAX_BYTES) return content;
  return Buffer.concat([
    content.subarray(0, MAX_BYTES),
    Buffer.from(`\n** cut by phpmatrix: ${size} bytes in all **\n`),
  ]);
}

import { posix } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import type { Labels } from '../../engine/labels.js';
import { BUILD_DIR } from '../../engine/layout.js';
import type { CompilerWarning } from '../../results/schemas/source-notes.js';

/** With the file whose compile gave it, which for a header is another. */
type Attributed = CompilerWarning & { readonly unit: string };

/** A build that is up to date prints nothing, so its warnings are kept with its image. */
export const WARNINGS_LABEL = 'phpmatrix.warnings';
const MAX_WARNINGS = 1000;
const WARNING = /^([^\s:][^:]*):(\d+)(?:[:.][-\d.]+)?: warning: (.*?)(?: \[(-W[^\]]+)\])?$/;

/** Gathers the warnings of a build from its output. */
export class WarningCollector {
  readonly #found: Attributed[] = [];
  readonly #compiled = new Set<string>();
  #unit: string | undefined;
  readonly #root: string;

  /** Files are named from `root`. */
  constructor(root = BUILD_DIR) {
    this.#root = root;
  }

  read(raw: string): void {
    if (raw.startsWith('CC ')) {
      this.#unit = posix.relative(this.#root, posix.resolve(BUILD_DIR, raw.slice(3)));
      this.#compiled.add(this.#unit);
    }
    if (!raw.includes(': warning: ') || this.#found.length >= MAX_WARNINGS) return;
    const [, file, line, message = '', option] = WARNING.exec(raw.replaceAll(`${this.#root}/`, '').slice(0, 500)) ?? [];
    if (file) this.#found.push({ file, line: Number(line), message, option, unit: this.#unit ?? file });
  }

  /** The image's label. An incremental build keeps the earlier warnings of the files that it did not compile. */
  label(earlier: Labels = {}, changed: readonly string[] = []): Labels {
    const kept = (decode(earlier) ?? []).filter(({ unit }) => !this.#compiled.has(unit) && !changed.includes(unit));
    const all = [...kept, ...this.#found].slice(0, MAX_WARNINGS);
    return { [WARNINGS_LABEL]: deflateSync(JSON.stringify(all)).toString('base64url') };
  }
}

/** The warnings of the image that has these labels, each once, by file and line. */
export function warningsIn(labels: Labels): CompilerWarning[] | undefined {
  const all = decode(labels)?.map(({ unit: _, ...warning }) => [JSON.stringify(warning), warning] as const);
  return all && [...new Map(all).values()].sort((a, b) => a.file.localeCompare(b.file, 'en') || a.line - b.line);
}

function decode(labels: Labels): Attributed[] | undefined {
  const text = labels[WARNINGS_LABEL];
  return text ? (JSON.parse(inflateSync(Buffer.from(text, 'base64url')).toString()) as Attributed[]) : undefined;
}

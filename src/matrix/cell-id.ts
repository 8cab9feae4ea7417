import { Invalid } from '../core/problem.js';
import { findPlatform } from '../platform/platforms.js';
import type { CellNames } from '../results/schemas/cell-record.js';
import type { Matrix } from './definition/load.js';
import { DEFAULT_BUILD, parseBuild } from './tables/builds.js';
import { DEFAULT_MODE, parseMode } from './tables/modes.js';

/** Takes an id apart, though a label, a build and a mode may each have hyphens of their own. */
export function parseCellId(
  id: string,
  { builds, modes }: Pick<Matrix, 'builds' | 'modes'>,
): Omit<CellNames, 'id' | 'source'> | undefined {
  const words = id.split('-');
  for (let at = 1; at < words.length; at++) {
    const platform = findPlatform(words[at] ?? '');
    for (let end = words.length; platform && end > at; end--) {
      const build = parseBuild(words.slice(at + 1, end).join('-') || DEFAULT_BUILD, builds);
      const mode = parseMode(words.slice(end).join('-') || DEFAULT_MODE, modes);
      if (build instanceof Invalid || mode instanceof Invalid) continue;
      return { php: words.slice(0, at).join('-'), arch: platform.arch, build: build.name, mode: mode.name };
    }
  }
  return undefined;
}

/** The official source that has this label, if the label can mean only one. */
export function sourceOfLabel(label: string): string | undefined {
  if (/^\d+\.\d+(\.\d+)?$/.test(label)) return label;
  if (/^pr\d+$/.test(label)) return label.replace('pr', 'pr:');
  return /^(master|PHP-\d+\.\d+(\.\d+)?)$/.test(label) ? `git:${label}` : undefined;
}

import { join } from 'node:path';
import { keyOf } from '../../core/digest.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { Images } from '../../engine/images.js';
import type { Labels } from '../../engine/labels.js';
import type { Input } from '../../source/tree.js';
import { changesBetween, costOf, type Inputs } from './changes.js';

/** Builds of one family differ only in their source files. */
const FAMILY = 'phpmatrix.family';
const INPUTS = 'phpmatrix.inputs';
const DEPTH = 'phpmatrix.depth';

/** For an image on top of a build, which would otherwise pass for one. */
export const NO_FAMILY: Labels = { [FAMILY]: 'none' };

/** Each incremental build adds a layer, and an image can have little more than a hundred. */
const MAX_DEPTH = 40;
const CANDIDATES = 16;

export interface NearestBuild {
  readonly image: string;
  readonly labels: Labels;
  readonly depth: number;
  readonly changed: readonly string[];
}

export function inputsKey(inputs: Inputs): string {
  return keyOf([...inputs].map(([path, { kind, id }]) => `${path}\0${kind}\0${id}`).sort());
}

/** The earlier build from which the least has to be recompiled, and among equals the one with the fewest layers. */
export async function nearestBuild(
  images: Images,
  family: string,
  inputs: Inputs,
  cacheDir: string,
): Promise<NearestBuild | undefined> {
  const relatives = (await images.list({ [FAMILY]: family }))
    .map(({ id, labels }) => ({ image: id, labels, depth: Number(labels[DEPTH]), key: labels[INPUTS] ?? '' }))
    .filter(({ depth }) => depth < MAX_DEPTH);
  const clean = relatives.slice(CANDIDATES).filter(({ depth }) => depth === 0);
  const usable: NearestBuild[] = [];
  for (const { image, labels, depth, key } of [...relatives.slice(0, CANDIDATES), ...clean.slice(0, CANDIDATES)]) {
    const manifest = await readCachedJson<[string, Input][]>(manifestPath(key, cacheDir));
    const changed = manifest && changesBetween(new Map(manifest), inputs);
    if (changed) usable.push({ image, labels, depth, changed });
  }
  return usable.sort((a, b) => costOf(a.changed) - costOf(b.changed) || a.depth - b.depth)[0];
}

/** The labels of any build of these files, whatever it started from. */
export function identityOf(family: string, inputs: Inputs): Labels {
  return { [FAMILY]: family, [INPUTS]: inputsKey(inputs) };
}

/** Remembers a build's files, and gives the labels by which `nearestBuild` finds it. */
export async function recordBuild(
  family: string,
  inputs: Inputs,
  ancestor: NearestBuild | undefined,
  cacheDir: string,
): Promise<Labels> {
  const key = inputsKey(inputs);
  await writeAtomically(manifestPath(key, cacheDir), JSON.stringify([...inputs]));
  return { ...identityOf(family, inputs), [DEPTH]: String(ancestor ? ancestor.depth + 1 : 0) };
}

function manifestPath(key: string, cacheDir: string): string {
  return join(cacheDir, 'manifests', `${key}.json`);
}

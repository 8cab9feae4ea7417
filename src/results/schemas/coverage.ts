import { z } from 'zod';
import { flag, number, type Stored, text, texts } from './stored.js';

export const RATIO = z.object({ hit: number, found: number });
export const TOTALS = z.object({ lines: RATIO, functions: RATIO, branches: RATIO });

const PATCH_RANGE = z.object({
  path: text,
  from: number,
  to: number,
  cells: texts.describe('The cells that ran it.'),
  uncompiled: flag.describe('No cell even compiled it.'),
});

/** How the cells of one source ran the lines that it has changed. */
export const PATCH = z.object({
  ref: text,
  base: text.describe('The commit at which the source left `ref`.'),
  lines: RATIO.describe('The changed lines that have code, and those that some cell ran.'),
  notRun: z.array(PATCH_RANGE),
  partlyRun: z.array(PATCH_RANGE),
});

/** What `--fail-under` asked for, and found. */
export const GATE = z.object({
  minimum: number.describe('In percent.'),
  of: z.enum(['changed lines', 'lines']),
  lines: z.record(text, RATIO).describe('By source label. Each must reach the minimum.'),
  passed: z.boolean(),
});

export type Ratio = Stored<typeof RATIO>;
export type CoverageTotals = Stored<typeof TOTALS>;
export type PatchRange = Stored<typeof PATCH_RANGE>;
export type PatchCoverage = Stored<typeof PATCH>;
export type Gate = Stored<typeof GATE>;

import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { PhpMatrixError } from '../../core/error.js';
import { decodeText } from '../../core/text/decode.js';
import { HISTORY_FORMAT, type Night } from '../../results/night.js';
import { TEST_STATUSES } from '../../results/test-result.js';
import { damaged, parseJson } from '../json-lines.js';

/** Fields that a later version adds are no damage. */
const object = z.looseObject;
const [text, texts] = [z.string(), z.array(z.string())];
const ratio = object({ hit: z.number(), found: z.number() });
const status = z.enum(TEST_STATUSES).optional();

const NIGHT = object({
  format: z.literal(HISTORY_FORMAT),
  id: text.regex(/^\w[\w-]*$/),
  startedAt: z.iso.datetime(),
  status: z.enum(['passed', 'failed', 'incomplete']),
  nothingRan: text.optional(),
  cells: z.array(
    object({
      ...{ id: text, php: text.regex(/^\w[\w.-]*$/), source: text, arch: text, build: text, mode: text },
      status: z.enum(['passed', 'failed', 'error', 'cancelled', 'running']),
      counts: z.record(text, z.number()),
      lines: ratio.optional(),
    }),
  ),
  coverage: z.record(text, ratio),
  broken: z.array(object({ cells: texts, message: text })),
  repaired: texts,
  regressions: z.array(object({ test: text, cells: texts, cause: text, evidence: texts, repro: text, notes: texts })),
  changes: z.array(object({ kind: text, total: z.number(), items: z.array(object({ name: text, cells: texts })) })),
  flips: z.array(object({ test: text, cells: z.array(z.number()), from: status, to: status })),
  images: texts,
  warnings: texts,
});

export class NewerFormat extends PhpMatrixError {}

export async function readNight(path: string): Promise<Night> {
  const data = parseJson(decodeText(await readFile(path)), path) as { readonly format?: unknown } | null;
  if (typeof data?.format === 'number' && data.format > HISTORY_FORMAT) {
    const message = `${path} has format ${data.format}, and this version reads up to ${HISTORY_FORMAT}`;
    throw new NewerFormat('usage', message, 'Upgrade phpmatrix.');
  }
  const [issue] = NIGHT.safeParse(data).error?.issues ?? [];
  if (issue) throw damaged(path, `"${issue.path.join('.')}" is not as in the summary of a night`);
  return data as Night;
}

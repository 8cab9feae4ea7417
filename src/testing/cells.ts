import { type Traits, traitsOf } from '../analysis/causes/traits.js';
import { parseCellId } from '../matrix/cell-id.js';
import { findPlatform } from '../platform/platforms.js';
import type { CellRecord } from '../results/schemas/cell-record.js';
import { zeroCounts } from '../results/test-status.js';

const CUSTOM = { builds: { musl: {}, sse: {} }, modes: { tight: {} } };

/** The record of a finished cell, with the facts that its id implies. Only amd64 is native. */
export function cellRecord(id: string, extensions: string[] = []): CellRecord {
  const names = parseCellId(id, CUSTOM);
  const platform = names && findPlatform(names.arch);
  if (!names || !platform) throw new Error(`bad id ${id}`);
  const { php, build, mode } = names;
  const facts = {
    version: /^\d/.test(php) ? php : '8.6.0-dev',
    ...{ intSize: platform.intSize, endian: platform.endian, emulated: platform.arch !== 'amd64' },
    ...{ zts: build.includes('zts'), debug: build.includes('debug'), libc: build.includes('musl') ? 'musl' : 'glibc' },
    ...{ opcache: mode === 'opcache' || mode === 'jit', jit: mode === 'jit', extensions },
  };
  return { id, ...names, source: php, status: 'passed', counts: zeroCounts(), facts };
}

/** Takes ids separated by spaces. */
export function traits(ids: string): Traits[] {
  return ids.split(' ').flatMap((id) => {
    const record = cellRecord(id);
    return record.facts ? [traitsOf(record, record.facts)] : [];
  });
}

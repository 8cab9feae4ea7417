import { auditSkips, type SkipAudit } from '../../analysis/skips/skip-audit.js';
import type { StoredGuard } from '../../results/schemas/source-notes.js';
import { type Run, readGuards, readResultsByTest } from '../../store/read/run-reader.js';

/** Audits a stored run. Needs neither an engine nor the run's sources. */
export async function auditRun(run: Run): Promise<SkipAudit> {
  const { cells } = run.record;
  const guards = new Map<string, StoredGuard[]>();
  for (const php of new Set(cells.map((cell) => cell.php))) guards.set(php, await readGuards(run, php));
  return auditSkips({ cells, guards, results: await readResultsByTest(run) });
}

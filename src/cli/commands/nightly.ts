import { resolve } from 'node:path';
import { EXIT, PhpMatrixError } from '../../core/error.js';
import { loadMatrix, type Matrix } from '../../matrix/definition/load.js';
import { channelsOf, type Delivery, deliver } from '../../notify/deliver.js';
import { paragraphs, rows, warningLines } from '../../report/terminal/blocks.js';
import { formatNight } from '../../report/terminal/night.js';
import { formatRun } from '../../report/terminal/run.js';
import type { Paint } from '../../report/text.js';
import { siteUrl } from '../../report/words/night-message.js';
import { newRunId } from '../../store/run-writer.js';
import { runNightly } from '../../workflow/nightly/nightly.js';
import { type Context, present } from '../io.js';
import type { WorkFlags } from '../options.js';
import { tellGitHub } from '../parts/show-run.js';
import { withProgress } from '../progress/view.js';

export interface NightlyFlags extends WorkFlags {
  readonly out?: string;
  readonly force?: boolean;
  readonly perTest?: boolean;
  readonly allowSkipped?: boolean;
  readonly coverage: boolean;
  readonly notify: boolean;
  readonly knownFailures?: string;
  readonly testNotifications?: boolean;
}

const OUTCOMES = { sent: 'sent', waiting: 'NOT SENT, and kept for next time', dropped: 'NOT SENT, and given up' };

export async function nightly(tests: readonly string[], flags: NightlyFlags, context: Context): Promise<number> {
  const { cwd, settings, signal, env } = context;
  const matrix = await loadMatrix({ ...flags, tests, cwd });
  if (flags.testNotifications) return tryChannels(matrix, flags, context);
  const [out, knownFailures] = [flags.out, flags.knownFailures].map((path) =>
    path === undefined ? path : resolve(cwd, path),
  );
  const options = { ...flags, out, knownFailures, coverage: flags.coverage && undefined, settings, signal, env };
  const { folder, night, run, comparison, deliveries, warnings } = await withProgress(context, (onEvent) =>
    runNightly(matrix, { ...options, onEvent }),
  );
  const notified = deliveries.map(({ channel, night: id, outcome, reason }) =>
    [id === night.id ? channel : `${channel}, of ${id}`, OUTCOMES[outcome], reason].filter(Boolean).join(': '),
  );
  const account = async (paint: Paint): Promise<string> =>
    `\n${paragraphs([run && (await formatRun(run, paint, cwd)).trimEnd(), warningLines(warnings, paint), formatNight(night, folder, notified, paint, cwd).trimEnd()])}`;
  const { id, status, error, broken, repaired, regressions } = night;
  await present(context, flags, account, {
    ...(run ? { ...run.record, folder: run.folder } : { id, status, cells: [] }),
    ...{ history: folder, error, broken, repaired, regressions, comparison, deliveries },
    warnings: [...night.warnings, ...warnings],
  });
  if (run) await tellGitHub(run, flags, context);
  return EXIT[status];
}

async function tryChannels({ nightly: choices = {} }: Matrix, flags: NightlyFlags, context: Context): Promise<number> {
  const channels = channelsOf(choices, context.env);
  if (channels.length === 0)
    throw new PhpMatrixError(
      'usage',
      'the matrix has no channel to notify',
      'Add "mail" or "webhooks" under "nightly:".',
    );
  const message = {
    ...{ id: newRunId(), subject: 'a trial message', link: choices.url && siteUrl(choices.url), data: { trial: true } },
    blocks: ['The news of nightly builds will come this way.'],
  };
  const pending = channels.map(({ name }) => ({ night: message.id, channel: name }));
  const deliveries = await deliver(
    channels,
    { pending, messageOf: () => message, save: async () => {} },
    context.signal,
  );
  const row = ({ channel, reason }: Delivery): string[] => [channel, reason ? `NOT SENT: ${reason}` : 'sent'];
  await present(context, flags, () => `${rows(deliveries.map(row)).join('\n')}\n`, { deliveries });
  return deliveries.every(({ outcome }) => outcome === 'sent') ? EXIT.passed : EXIT.failed;
}

import { Listr, ListrDefaultRendererLogLevels, ListrLogger, type ListrTask, ProcessOutput } from 'listr2';
import { printable } from '../../report/text.js';
import type { RunEvent, Step, StepOutcome } from '../../runtime/events.js';
import { type Io, usesColour } from '../io.js';
import { ProgressLine, type ProgressView, titleWidth } from './line.js';

interface Row {
  readonly task: ListrTask;
  update(event: RunEvent): void;
}

/** A line per step, redrawn in place. Warnings and failures follow in the report. */
export function liveProgress({ stderr, env }: Pick<Io, 'stderr' | 'env'>): ProgressView {
  const rows = new Map<string, Row>();
  let rendering: Promise<unknown> = Promise.resolve();
  const listen = (event: RunEvent): void => {
    if ('step' in event) rows.get(event.step)?.update(event);
    if (event.type !== 'planned') return;
    for (const step of event.steps) rows.set(step.id, createRow(step, titleWidth(event.steps)));
    const terminal = stderr as NodeJS.WriteStream;
    const logger = new ListrLogger<ListrDefaultRendererLogLevels>({
      useIcons: true,
      toStderr: [],
      processOutput: new ProcessOutput(terminal, terminal, { dump: ['stdout'] }),
    });
    // listr2 decides on colour by stdout, and we draw on stderr.
    const plain = Object.fromEntries(
      Object.values(ListrDefaultRendererLogLevels).map((level) => [level, (text = '') => text]),
    );
    const tasks = event.steps.flatMap(({ id }) => rows.get(id)?.task ?? []);
    const list = new Listr(tasks, {
      concurrent: true,
      exitOnError: false,
      forceTTY: true,
      registerSignalListeners: false,
      rendererOptions: {
        logger,
        formatOutput: 'truncate',
        showErrorMessage: false,
        ...(!usesColour(stderr, env) && { color: plain }),
      },
    });
    rendering = rendering.then(() => list.run());
  };
  return { listen, close: async () => void (await rendering) };
}

/** Events may come before listr2 has started the row's task, so the row keeps its own state. */
function createRow({ title }: Step, width: number): Row {
  const line = new ProgressLine();
  const titled = (text: string): string => printable(`${title.padEnd(width)}  ${text}`);
  let shown = { title: titled('waiting') };
  let end: (outcome: StepOutcome) => void = () => {};
  const ended = new Promise<StepOutcome>((resolve) => {
    end = resolve;
  });
  return {
    task: {
      title: shown.title,
      async task(_, task) {
        task.title = shown.title;
        shown = task;
        const outcome = await ended;
        if (outcome === 'skipped') task.skip(task.title);
        if (outcome === 'failed') throw new Error(task.title);
      },
    },
    update(event) {
      if (event.type === 'progress') shown.title = titled(line.describe(event, Date.now()));
      if (event.type !== 'finished') return;
      shown.title = titled(event.text);
      end(event.outcome);
    },
  };
}

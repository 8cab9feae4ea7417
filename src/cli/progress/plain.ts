import { duration } from '../../core/text/quantity.js';
import { printable, withoutCommands } from '../../report/text.js';
import { isFailure } from '../../results/test-status.js';
import type { RunEvent } from '../../runtime/events.js';
import type { Io } from '../io.js';
import { ProgressLine, type ProgressView, titleWidth } from './line.js';

/** Often enough that a CI system sees life, and seldom enough to read. */
const REPEAT_MS = 15_000;

/** A line for each change of phase, for logs and pipes. */
export function plainProgress({ stderr }: Pick<Io, 'stderr'>, clock: () => number = Date.now): ProgressView {
  const started = clock();
  const steps = new Map<string, { title: string; line: ProgressLine; phase?: string; printedAt?: number }>();
  const print = (text: string): void => {
    stderr.write(withoutCommands(`[${duration(clock() - started).padStart(6)}] ${printable(text)}\n`));
  };
  const listen = (event: RunEvent): void => {
    const step = 'step' in event ? steps.get(event.step) : undefined;
    if (event.type === 'planned') {
      const width = titleWidth(event.steps);
      for (const { id, title } of event.steps) steps.set(id, { title: title.padEnd(width), line: new ProgressLine() });
    } else if (event.type === 'warning') {
      print(`warning: ${event.message}`);
    } else if (event.type === 'result') {
      if (isFailure(event.result.status))
        print(`${steps.get(`cell:${event.cell}`)?.title}  ${event.result.status}: ${event.result.test}`);
    } else if (event.type === 'finished') {
      print(`${step?.title}  ${event.text}`);
    } else if (step) {
      const text = step.line.describe(event, clock());
      if (event.text === step.phase && clock() - (step.printedAt ?? 0) < REPEAT_MS) return;
      Object.assign(step, { phase: event.text, printedAt: clock() });
      if (!event.text.startsWith('waiting')) print(`${step.title}  ${text}`);
    }
  };
  return { listen, close: async () => {} };
}

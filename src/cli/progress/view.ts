import type { RunListener } from '../../runtime/events.js';
import { type Context, canRedraw } from '../io.js';
import { plainProgress } from './plain.js';

/** Shows the progress of `work` on stderr. Work that goes on after its last step can `close` the view early. */
export async function withProgress<T>(
  context: Context,
  work: (onEvent: RunListener, close: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const view =
    !context.verbose && canRedraw(context.stderr, context.env)
      ? (await import('./live.js')).liveProgress(context)
      : plainProgress(context);
  return work(view.listen, view.close).finally(view.close);
}

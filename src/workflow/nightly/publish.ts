import { asError, messageOf } from '../../core/error.js';
import type { Channel } from '../../notify/channel.js';
import { type Delivery, deliver } from '../../notify/deliver.js';
import { writeSite } from '../../report/site/write.js';
import { type Message, messageFor } from '../../report/words/night-message.js';
import type { Night, Pending } from '../../results/schemas/night.js';
import type { History } from '../../store/history/history.js';
import { readOutbox, saveOutbox } from '../../store/history/outbox.js';
import type { Run } from '../../store/read/run-reader.js';

/** Older news is on the site, and would only bury the new. */
const MAX_WAITING = 14;

export interface Publishing {
  /** Without them nothing is sent, and what is waiting stays. */
  readonly channels?: readonly Channel[];
  readonly url?: string;
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
  readonly removeImages?: (names: readonly string[]) => Promise<unknown>;
}

/**
 * Adds a night to its history, and tells the world. The outbox is written first, so a night that has happened has its
 * notifications, and those of one that has not are dropped. A history that cannot be written still gets them sent.
 */
export async function publish(
  history: History,
  night: Night,
  run: Run | undefined,
  how: Publishing,
): Promise<Delivery[]> {
  const { channels, url, signal, warn } = how;
  history.add(night, run);
  const messageOn = (id: string): Message | undefined => {
    const found = history.nights.find((one) => one.id === id);
    return found && messageFor(found, url);
  };
  const all = [
    ...(await readOutbox(history.folder, warn)),
    ...(channels ?? []).map(({ name }): Pending => ({ night: night.id, channel: name })),
  ].filter((entry) => messageOn(entry.night) && (channels?.some(({ name }) => name === entry.channel) ?? true));
  const pending = all.filter(
    (entry, at) => all.slice(at).filter(({ channel }) => channel === entry.channel).length <= MAX_WAITING,
  );
  for (const { channel, night: id } of all.filter((entry) => !pending.includes(entry)))
    warn(`the news of ${id} will not go to ${channel}: ${MAX_WAITING} later messages are waiting`);

  const store = async (): Promise<void> => {
    await saveOutbox(history.folder, pending);
    await history.save(night);
    await history.linkLatest();
    const images = await history.thin();
    await how.removeImages?.(images).catch((error: unknown) => warn(`cannot remove old builds: ${messageOf(error)}`));
    await writeSite(history, url);
  };
  const failure = await store().catch(asError);
  const save = (left: readonly Pending[]): Promise<void> =>
    saveOutbox(history.folder, left).catch((error: unknown) => warn(`cannot update the outbox: ${messageOf(error)}`));
  const post = { pending, save, messageOf: (id: string) => messageOn(id) as Message };
  const deliveries = channels ? await deliver(channels, post, signal) : [];
  if (failure) throw failure;
  return deliveries;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../core/error.js';
import type { NightlyChoices } from '../matrix/definition/nightly-schema.js';
import type { Message } from '../report/words/night-message.js';
import type { Pending } from '../results/schemas/night.js';
import { type Channel, Undelivered } from './channel.js';
import { mailChannel } from './mail.js';
import { webhookChannel } from './webhook.js';

const PAUSES_MS = [500, 2000];
/** A longer wait is left to the next night. */
const MAX_WAIT_MS = 60_000;

/** How one message fared in one channel. */
export interface Delivery {
  readonly night: string;
  readonly channel: string;
  readonly outcome: 'sent' | 'waiting' | 'dropped';
  readonly reason?: string;
}

export interface Deliverables {
  /** Oldest first. */
  readonly pending: readonly Pending[];
  readonly messageOf: (night: string) => Message;
  /** Hears what is still to be sent, after each change. */
  readonly save: (pending: readonly Pending[]) => Promise<void>;
}

export function channelsOf({ mail, webhooks = [] }: NightlyChoices, env: NodeJS.ProcessEnv): Channel[] {
  const all = [
    ...(mail ? [mailChannel(mail, env)] : []),
    ...webhooks.map((one) => webhookChannel(one.env, one.format ?? 'json', env)),
  ];
  return [...new Map(all.map((channel) => [channel.name, channel])).values()];
}

/**
 * Sends each channel its messages in order. A failure that may pass holds back the later ones. A refusal does not, and
 * once a later message is taken, the refused one is given up: the fault was its own.
 */
export async function deliver(
  channels: readonly Channel[],
  post: Deliverables,
  signal: AbortSignal,
): Promise<Delivery[]> {
  const waiting = new Map(post.pending.map((entry) => [entry, entry]));
  const outcomes = new Map<Pending, Pick<Delivery, 'outcome' | 'reason'>>();
  for (const channel of channels) {
    const refused: Pending[] = [];
    for (const entry of post.pending.filter((one) => one.channel === channel.name)) {
      const failure = await attempt(channel, post.messageOf(entry.night), entry, signal);
      if (failure) {
        outcomes.set(entry, { outcome: 'waiting', reason: failure.reason });
        waiting.set(entry, failure.entry);
        refused.push(entry);
      } else {
        outcomes.set(entry, { outcome: 'sent' });
        for (const one of refused) outcomes.set(one, { ...outcomes.get(one), outcome: 'dropped' });
        for (const one of [entry, ...refused.splice(0)]) waiting.delete(one);
      }
      await post.save([...waiting.values()]);
      if (failure && !failure.refused) break;
    }
  }
  const held = { outcome: 'waiting', reason: 'an earlier message comes first' } as const;
  return post.pending.map((entry) => ({
    night: entry.night,
    channel: entry.channel,
    ...(outcomes.get(entry) ?? held),
  }));
}

/** Gives nothing on success. */
async function attempt(
  channel: Channel,
  message: Message,
  given: Pending,
  signal: AbortSignal,
): Promise<{ entry: Pending; reason: string; refused?: boolean } | undefined> {
  let [entry, pause] = [given, 0];
  for (let round = 0; ; round++) {
    const asked = (entry.notBefore ?? 0) - Date.now();
    if (asked > MAX_WAIT_MS) return { entry, reason: `it asked for a pause of ${Math.ceil(asked / 60_000)} minutes` };
    await sleep(Math.max(asked, pause), undefined, { signal });
    try {
      return void (await channel.send(message, signal, entry.to));
    } catch (error) {
      signal.throwIfAborted();
      const { refused, waitMs, to = entry.to } = error instanceof Undelivered ? error.advice : { refused: true };
      entry = { ...entry, to, notBefore: waitMs === undefined ? undefined : Date.now() + waitMs };
      const reason = channel.secrets.reduce((text, secret) => text.replaceAll(secret, '***'), messageOf(error));
      if (refused || round === PAUSES_MS.length) return { entry, reason, refused };
      pause = waitMs === undefined ? (PAUSES_MS[round] ?? 0) : 0;
    }
  }
}

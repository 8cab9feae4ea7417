import { describe, expect, test } from 'vitest';
import type { Message } from '../report/words/night-message.js';
import type { Pending } from '../results/schemas/night.js';
import { mailServer, PASSWORD, webhookServer } from '../testing/receivers.js';
import { fc } from '../testing/seeded.js';
import { channelsOf, deliver } from './deliver.js';
import { payloadOf } from './payloads.js';

const message = (id: string): Message => ({ id, subject: `news ${id}`, blocks: ['text'], data: {} });
const MAIL = { mail: { from: 'PHP <n@example.org>', to: ['a@example.org', 'b@example.org'] } };

async function send(env: NodeJS.ProcessEnv, nights = ['1']) {
  const channels = channelsOf(env.HOOK ? { webhooks: [{ env: 'HOOK' }] } : MAIL, env);
  let left: readonly Pending[] = [];
  const save = async (pending: readonly Pending[]) => {
    left = pending;
  };
  const pending = nights.map((night) => ({ night, channel: channels[0].name }));
  const deliveries = await deliver(channels, { pending, save, messageOf: message }, new AbortController().signal);
  return { deliveries, left, outcomes: deliveries.map(({ outcome }) => outcome) };
}

describe('a webhook', () => {
  test('is tried again after the pause that it asks for, in a header or as Discord does', async () => {
    const { url, posts, replies } = await webhookServer();
    replies.push([429, { 'retry-after': '1' }], [429, {}, '{"retry_after": 0.1}']);
    expect((await send({ HOOK: url })).outcomes).toEqual(['sent']);
    expect(posts.map(({ body }) => body.subject)).toEqual(Array(3).fill('news 1'));
    expect(posts[1].at - posts[0].at).toBeGreaterThanOrEqual(990);
  });

  test('that asks for an hour is left until next time, with its messages in order', async () => {
    const { url, posts, replies } = await webhookServer();
    replies.push([503, { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() }]);
    const { left } = await send({ HOOK: url }, ['1', '2']);
    expect([posts.length, left]).toMatchObject([1, [{ night: '1', notBefore: expect.any(Number) }, { night: '2' }]]);
  });

  test.each([302, 400])('that answers %i has not got the message, which blocks no later one', async (status) => {
    const { url, posts, replies } = await webhookServer();
    replies.push([status, { location: url }, url]);
    const { deliveries, outcomes, left } = await send({ HOOK: url }, ['1', '2']);
    expect([outcomes, left, posts.length]).toEqual([['dropped', 'sent'], [], 2]);
    expect(deliveries[0].reason).toBe(`HTTP status ${status}`);
  });

  test('of Discord is asked to confirm that it saved the message', async () => {
    const { url, posts } = await webhookServer();
    const [channel] = channelsOf({ webhooks: [{ env: 'HOOK', format: 'discord' }] }, { HOOK: `${url}?thread_id=7` });
    await channel.send(message('1'), new AbortController().signal);
    expect(posts[0].path).toMatch(/\?thread_id=7&wait=true$/);
  });

  test('gets the credentials in its address as a header', async () => {
    const { url, posts } = await webhookServer();
    await send({ HOOK: url.replace('//', '//me:p%40ss@') });
    expect(posts[0].headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
  });
});

describe('mail', () => {
  test('waits only for the recipient who did not get it', async () => {
    const { url, mails, refusals } = await mailServer();
    refusals['b@example.org'] = 550;
    const { left } = await send({ PHPMATRIX_SMTP_URL: url });
    expect([mails, left]).toMatchObject([[{ recipients: ['a@example.org'] }], [{ to: ['b@example.org'] }]]);
  });

  test.each([
    ['a password that the server repeats', (url: string) => url.replace('@', '1@'), '*** is wrong'],
    ['an address of another kind', (url: string) => url.replace('smtp', 'imap'), 'is not an address that starts with'],
    ['no address', () => '', 'PHPMATRIX_SMTP_URL is not set'],
  ])('with %s waits, and the reason keeps the secret', async (_, change, words) => {
    const { deliveries } = await send({ PHPMATRIX_SMTP_URL: change((await mailServer()).url) });
    expect(deliveries).toMatchObject([{ outcome: 'waiting', reason: expect.stringContaining(words) }]);
    expect(deliveries[0].reason).not.toContain(PASSWORD.slice(0, 4));
  });
});

test("any text fits each service's limit, stays in its code block, and calls nobody", () => {
  const pieces = ['`', '```', '@everyone', '@here', '<!channel>', '<@U1>', '<@&1>', '&', '\n', '😀', 'x'.repeat(300)];
  const block = fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: 'max' }).map((all) => all.join(''));
  fc.assert(
    fc.property(fc.array(block), (blocks) => {
      const whole = { ...message('1'), blocks, link: 'https://example.org/#/night/1' };
      const [slack, discord] = ['slack', 'discord'].map((format) => payloadOf(format, whole) as Record<string, string>);
      expect([slack.text.length <= 4000, discord.content.length <= 2000]).toEqual([true, true]);
      expect(discord.allowed_mentions).toEqual({ parse: [] });
      for (const text of [slack.text, discord.content]) {
        expect(text.split('```')).toEqual(['', expect.stringContaining('news 1'), `\n${whole.link}`]);
        expect(text).not.toMatch(/@everyone|@here|<[!@]/);
      }
    }),
  );
});

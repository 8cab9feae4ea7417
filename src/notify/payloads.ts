import { type Message, textOf } from '../report/words/night-message.js';

/** Slack splits a longer message, which would break its code block. */
const LIMITS = { slack: 4000, discord: 2000 };
const SUPPRESS_EMBEDS = 4;
const CUT = '… cut to fit';

/** The body of a webhook's request, by its format. */
export function payloadOf(format: string, message: Message): object {
  if (format === 'slack') {
    const entities: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
    const escaped = (text: string): string => inert(text).replace(/[&<>]/g, (one) => entities[one] ?? one);
    return { text: chatText(message, LIMITS.slack, escaped), link_names: false, unfurl_links: false };
  }
  if (format === 'discord') {
    const content = chatText(message, LIMITS.discord, (text) => inert(text).replace(/<(?=[@#])/g, '<\u200b'));
    return { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS };
  }
  const { id, subject, link, data } = message;
  return { id, subject, text: inert(textOf(message)), url: link, ...data };
}

/** Text that can neither end a code block nor call a channel, even where a look-alike service would obey that. */
function inert(text: string): string {
  return text.replace(/`(?=`)|@(?=(?:all|channel|everyone|group|here))|<(?=!)/gi, '$&\u200b');
}

/** One code block, so that nothing in it is markup, and then the link. It loses whole lines from its end. */
function chatText({ subject, blocks, link }: Message, limit: number, escaped: (text: string) => string): string {
  const lines = [`phpmatrix: ${subject}`, ...blocks].join('\n\n').split('\n').map(escaped);
  const whole = (shown: readonly string[]): string => ['```', ...shown, '```', ...(link ? [link] : [])].join('\n');
  if (whole(lines).length <= limit) return whole(lines);
  let room = limit - whole([CUT]).length;
  const fitting = lines.filter((line) => {
    room -= line.length + 1;
    return room >= 0;
  });
  return whole([...fitting, CUT]);
}

import type { z } from 'zod';
import { Invalid } from '../../core/problem.js';
import { suggest } from '../../core/text/suggest.js';
import { flag, list, matching, requiring, section, text, wholeNumber } from './schema-parts.js';

const WEBHOOK_FORMATS = ['json', 'slack', 'discord'] as const;
export const NIGHTLY_DEFAULTS = { keep: 14, reruns: 2, bisectMinutes: 60 } as const;

/** The `nightly:` section as written. */
export interface NightlyChoices {
  readonly out?: string;
  readonly url?: string;
  readonly keep?: number;
  readonly reruns?: number;
  readonly bisect?: boolean;
  readonly bisectMinutes?: number;
  readonly mail?: { readonly from: string; readonly to: readonly string[] };
  readonly webhooks?: readonly { readonly env: string; readonly format?: string }[];
}

const MAILBOX = /[^\s<>@,;:]+@[^\s<>@,;:]+/.source;

export function nightlySchema(): z.ZodType<NightlyChoices> {
  const address = matching(
    new RegExp(`^(${MAILBOX}|[^<>@,;:\\p{Cc}]*<${MAILBOX}>)$`, 'u'),
    'one mail address',
    'Write name@example.org or "Name <name@example.org>", and several as a list.',
  );
  const mail = section({
    from: address.describe('The sender.'),
    to: list(address, 1).describe('The recipients.'),
  });
  // These two messages leave the value out, since the likely mistake is a secret.
  const variable = text(
    (name) =>
      /^[a-z_]\w*$/i.test(name) ||
      new Invalid(
        'this is not the name of a variable',
        'Put the address in a variable, and write its name without "$".',
      ),
  );
  const site = text(
    (url) =>
      (/^https?:\/\/[^\s@?#<>]+$/.test(url) && URL.canParse(url)) ||
      new Invalid('this is not the address of a folder', 'Write it as https://example.org/php/, with no password.'),
  );
  const format = text(
    (name) =>
      WEBHOOK_FORMATS.some((known) => known === name) ||
      new Invalid(`unknown format "${name}"`, suggest(name, WEBHOOK_FORMATS)),
  );
  const webhook = section({
    env: variable.describe("The environment variable that holds the webhook's address."),
    format: format.meta({ examples: [...WEBHOOK_FORMATS] }).describe('What it expects. By default json.'),
  });
  return section({
    out: matching(/\S/, 'a path', 'Name a folder.').describe('The history folder. By default .phpmatrix/nightly.'),
    url: site.describe('Where the site is published, for the links in notifications and the feed.'),
    keep: wholeNumber(1, 10_000).describe(
      'How many nights keep their whole run. Older ones keep a summary. By default 14.',
    ),
    reruns: wholeNumber(0, 20).describe('How often a new failure must fail again. By default 2.'),
    bisect: flag.describe('Whether to find the commit behind each new failure. By default false.'),
    bisectMinutes: wholeNumber(1, 1440).describe('The time that all bisecting of one night may take. By default 60.'),
    mail: requiring(mail, { from: "Add the sender's address.", to: 'Add one address or several.' }).describe(
      'Mail, through the server in PHPMATRIX_SMTP_URL.',
    ),
    webhooks: list(requiring(webhook, { env: 'Name the variable that holds the address.' })).describe('Webhooks.'),
  });
}

import { createTransport } from 'nodemailer';
import { trustedCertificates } from '../core/certificates.js';
import { logStart } from '../core/debug-log.js';
import { messageOf } from '../core/error.js';
import type { NightlyChoices } from '../matrix/definition/nightly-schema.js';
import { textOf } from '../report/words/night-message.js';
import { addressIn, type Channel, credentialsOf, PATIENCE_MS, secretsOf, Undelivered, unusable } from './channel.js';

export const SMTP_VARIABLE = 'PHPMATRIX_SMTP_URL';

interface Refusal {
  readonly responseCode?: number;
  readonly recipient?: string;
}

export function mailChannel(mail: NonNullable<NightlyChoices['mail']>, env: NodeJS.ProcessEnv): Channel {
  const url = addressIn(env, SMTP_VARIABLE, ['smtp', 'smtps']);
  if (typeof url === 'string') return unusable('mail', url);
  const [host, auth, secure] = [url.hostname.replace(/^\[|\]$/g, ''), credentialsOf(url), url.protocol === 'smtps:'];
  const isLocal = /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  const transport = createTransport({
    ...{ host, auth, secure, port: Number(url.port) || (secure ? 465 : auth ? 587 : 25) },
    // No password crosses a network in the clear, and a local relay's certificate is rarely for "localhost".
    ...{
      requireTLS: auth && !isLocal,
      tls: isLocal ? { rejectUnauthorized: false } : { ca: trustedCertificates(env) },
    },
    ...{ connectionTimeout: PATIENCE_MS, greetingTimeout: PATIENCE_MS, socketTimeout: PATIENCE_MS },
  });
  const isFinal = ({ responseCode = 0 }: Refusal): boolean => responseCode >= 500;
  return {
    name: 'mail',
    secrets: secretsOf(url),
    async send(message, _, to = mail.to) {
      const logEnd = logStart('smtp', host);
      const sending = transport.sendMail({
        ...{ from: mail.from, to: [...to], subject: `[phpmatrix] ${message.subject}`, text: textOf(message) },
        messageId: `<${message.id}.phpmatrix@${/@([^@>]+)>?$/.exec(mail.from)?.[1]}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      const { rejectedErrors = [] } = await sending
        .finally(() => logEnd('ended'))
        .catch((error: unknown) => {
          throw new Undelivered(messageOf(error), { refused: isFinal(error as Refusal) });
        });
      const refusals: readonly Refusal[] = rejectedErrors;
      const left = refusals.flatMap(({ recipient }) => recipient ?? []);
      if (left.length > 0)
        throw new Undelivered(`the server did not take ${left.join(', ')}`, {
          refused: refusals.every(isFinal),
          to: left,
        });
    },
  };
}

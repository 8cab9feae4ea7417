import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

export const PASSWORD = 'pa55/w@rd';

interface Mail {
  subject: string;
  text: string;
  messageId: string;
  headers: Map<string, unknown>;
  recipients: string[];
}

/** A real SMTP server on loopback, for the current test. `refusals` has the reply codes for some recipients. */
export async function mailServer() {
  const [mails, refusals]: [Mail[], Record<string, number>] = [[], {}];
  const server = new SMTPServer({
    ...{ logger: false, disableReverseLookup: true, closeTimeout: 1, allowInsecureAuth: true },
    disabledCommands: ['STARTTLS'],
    onAuth: ({ password }, _, done) =>
      password === PASSWORD ? done(null, { user: 'nightly' }) : done(new Error(`${password} is wrong`)),
    onRcptTo: ({ address }, _, done) =>
      done(refusals[address] && Object.assign(new Error('not now'), { responseCode: refusals[address] })),
    onData: async (stream, { envelope }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      mails.push({ ...(await simpleParser(stream)), recipients });
      done();
    },
  }).on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const url = `smtp://nightly:${encodeURIComponent(PASSWORD)}@127.0.0.1:${server.server.address().port}`;
  return { url, mails, refusals };
}

/** A web server on loopback, for the current test. It gives the queued `replies`, and after those 204. */
export async function webhookServer() {
  const posts: { path: string; headers: IncomingHttpHeaders; body: Record<string, string>; at: number }[] = [];
  const replies: [status: number, headers?: Record<string, string>, body?: string][] = [];
  const server = createServer(async (request, response) => {
    const { url: path = '', headers } = request;
    posts.push({ path, headers, body: JSON.parse(await text(request)), at: Date.now() });
    const [status, extra, body] = replies.shift() ?? [204];
    response.writeHead(status, extra).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/s3cr3t-t0ken`, posts, replies };
}

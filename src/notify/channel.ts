import { unescape as unescapeText } from 'node:querystring';
import type { Message } from '../report/words/night-message.js';

/** Somewhere that messages go. */
export interface Channel {
  /** How the outbox and warnings refer to it. */
  readonly name: string;
  /** Why it cannot work as it is set up. */
  readonly problem?: string;
  /** What must not appear in the reason of a failure. */
  readonly secrets: readonly string[];
  /** `to` narrows a mail's recipients. Throws `Undelivered`. */
  send(message: Message, signal: AbortSignal, to?: readonly string[]): Promise<void>;
}

interface RetryAdvice {
  /** Trying again at once will not help. */
  readonly refused?: boolean;
  /** How long the service asked us to wait. */
  readonly waitMs?: number;
  /** The recipients that did not get it. */
  readonly to?: readonly string[];
}

export class Undelivered extends Error {
  readonly advice: RetryAdvice;

  constructor(reason: string, advice: RetryAdvice = {}) {
    super(reason);
    this.advice = advice;
  }
}

export const PATIENCE_MS = 30_000;

/** The address in a variable, or what is wrong with it. The problem never quotes the value. */
export function addressIn(env: NodeJS.ProcessEnv, variable: string, schemes: readonly string[]): URL | string {
  const value = env[variable]?.trim();
  if (!value) return `${variable} is not set`;
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url?.hostname && schemes.includes(url.protocol.slice(0, -1))) return url;
  return `${variable} is not an address that starts with ${schemes.join(':// or ')}://`;
}

export function unusable(name: string, problem: string): Channel {
  return { name, problem, secrets: [], send: () => Promise.reject(new Undelivered(problem, { refused: true })) };
}

export function credentialsOf({ username, password }: URL): { user: string; pass: string } | undefined {
  return username === '' && password === ''
    ? undefined
    : { user: unescapeText(username), pass: unescapeText(password) };
}

/** Each part of an address that a server might repeat in an error. */
export function secretsOf(url: URL): string[] {
  const { user = '', pass = '' } = credentialsOf(url) ?? {};
  const encoded = [pass, `${user}:${pass}`, `\0${user}\0${pass}`].map((one) => Buffer.from(one).toString('base64'));
  const parts = [...url.pathname.split('/'), ...url.searchParams.values(), user].filter(({ length }) => length >= 6);
  return [url.href, ...parts, ...(pass ? [pass, url.password, ...encoded] : [])].sort((a, b) => b.length - a.length);
}

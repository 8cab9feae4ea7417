// The log of --verbose and PHPMATRIX_DEBUG=1.

type Write = (line: string) => void;
type Environment = Readonly<Record<string, string | undefined>>;

const SECRET_NAME = /pass|secret|token|auth|credential|private|_key|webhook|hook_url|smtp_url/i;
const LOGIN = /(\b[a-z][a-z\d+.-]*:\/\/)[^\s/]+@/gi;
const SECRET_ARGUMENT = /((?:pass(?:word|wd)?|pwd|secret|token)\w*[=: ] ?)[^\s'"&;]+/gi;
/** Anything shorter would be found in every path. */
const SHORTEST_SECRET = 4;

export function wantsDebugLog({ PHPMATRIX_DEBUG: value }: Environment): boolean {
  return value !== undefined && !/^(|0|false|no|off)$/i.test(value);
}

let log: { readonly write: Write; readonly env: Environment } | undefined = wantsDebugLog(process.env)
  ? { write: (line) => process.stderr.write(line), env: process.env }
  : undefined;

/** Sends the log to `write` while `work` goes on. The secrets in `env` are masked in it. */
export async function withDebugLog<T>(write: Write, env: Environment, work: () => Promise<T>): Promise<T> {
  const before = log;
  log = { write, env };
  try {
    return await work();
  } finally {
    log = before;
  }
}

/**
 * Logs that something begins, so that the log shows what a hang waits for, and gives the function that logs its end.
 * `env` is the environment of a command, which may hold secrets too.
 */
export function logStart(kind: string, what: string, env: Environment = {}): (outcome: string) => void {
  const own = log;
  if (!own) return () => {};
  const started = performance.now();
  const write = (text: string): void => {
    const masked = maskSecrets(text, [own.env, env]).replace(/\p{Cc}|#(?=#(?:vso)?\[)/gu, escapeCharacter);
    own.write(`debug ${(performance.now() / 1000).toFixed(3).padStart(8)}s ${kind.padEnd(6)} ${masked}\n`);
  };
  write(`> ${what}`);
  return (outcome) => write(`< ${what}: ${outcome}, ${Math.round(performance.now() - started)} ms`);
}

export function maskSecrets(text: string, environments: readonly Environment[]): string {
  const secrets = environments
    .flatMap((env) => Object.entries(env))
    .flatMap(([name, value = '']) => (SECRET_NAME.test(name) && value.length >= SHORTEST_SECRET ? value : []))
    .sort((a, b) => b.length - a.length);
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(LOGIN, '$1***@')
    .replace(SECRET_ARGUMENT, '$1***');
}

function escapeCharacter(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { messageOf, PhpMatrixError } from '../core/error.js';

const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};
/** An opener that finds no browser says so at once. A browser itself goes on. */
const PATIENCE_MS = 2000;

/** Shows a file in the user's browser: that of `BROWSER`, or else the system's. */
export async function openInBrowser(path: string, env: NodeJS.ProcessEnv): Promise<void> {
  const url = pathToFileURL(path).href;
  const [program = '', ...args] = env.BROWSER ? [env.BROWSER] : (OPENERS[process.platform] ?? ['xdg-open']);
  const child = spawn(program, [...args, url], { env, detached: true, stdio: 'ignore' });
  const waiting = new AbortController();
  try {
    const [code] = await Promise.race([once(child, 'exit'), sleep(PATIENCE_MS, [0], { signal: waiting.signal })]);
    if (code !== 0) throw new Error(`it ended with code ${code}`);
  } catch (error) {
    throw new PhpMatrixError(
      'host',
      `cannot open a browser with ${program}: ${messageOf(error)}`,
      `Set BROWSER, or open ${url} yourself.`,
    );
  } finally {
    waiting.abort();
    child.unref();
  }
}

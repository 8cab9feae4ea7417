import { join } from 'node:path';
import { type FileMap, tempFolder } from '../../src/testing/folders.js';
import { mailServer, webhookServer } from '../../src/testing/receivers.js';
import { type Options, phpmatrix } from './cli.js';

export const CHANNELS = `
  url: https://example.org/php
  mail: { from: nightly@example.org, to: team@example.org }
  webhooks: [{ env: HOOK, format: slack }]`;

/** A project with a history in `history/`, and servers that receive its notifications. */
export async function nightlyProject(files: FileMap, variables: NodeJS.ProcessEnv = {}) {
  const [cwd, smtp, hook] = [tempFolder(files), await mailServer(), await webhookServer()];
  const env = { PHPMATRIX_SMTP_URL: smtp.url, HOOK: hook.url, ...variables };
  const args = ['nightly', '--out', 'history', '--json'];
  /** Runs a night, and gives its JSON with what has arrived since the last. */
  const night = async (flags: string[] = [], options: Options = {}) => {
    const { code, out, err } = await phpmatrix(cwd, [...args, ...flags], {
      ...options,
      env: { ...env, ...options.env },
    });
    return { ...JSON.parse(out || '{}'), code, log: err, mails: smtp.mails.splice(0), posts: hook.posts.splice(0) };
  };
  return { cwd, history: join(cwd, 'history'), env, args, night, smtp, hook };
}

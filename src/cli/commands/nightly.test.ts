import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { phpmatrix, phpmatrixWith } from '../../testing/cli.js';
import { tempFolder, writeFiles } from '../../testing/folders.js';
import { webhookServer } from '../../testing/receivers.js';
import { SCHEDULES } from '../../workflow/nightly/schedule.js';

const MATRIX = 'matrix: { php: git:master }\nnightly:\n  webhooks: { env: HOOK }\n';

test('a night without an engine is incomplete, and only the first such is news', async () => {
  const [cwd, { url, posts }] = [tempFolder({ 'phpmatrix.yml': MATRIX }), await webhookServer()];
  const where = { cwd, env: { HOOK: url } };
  vi.stubEnv('DOCKER_HOST', `unix://${cwd}/none.sock`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const nights = [await phpmatrixWith(where, 'nightly'), await phpmatrixWith(where, 'nightly')];
  expect(nights.map(({ code }) => code)).toEqual([3, 3]);
  expect(posts).toMatchObject([{ body: { subject: 'the run did not finish', status: 'incomplete' } }]);
  expect(readFileSync(join(cwd, '.phpmatrix/nightly/site/badges/status.svg'), 'utf8')).toContain('broken');
});

test('--test-notifications tries each channel, and makes no history', async () => {
  const [cwd, { url, posts }] = [tempFolder({ 'phpmatrix.yml': MATRIX }), await webhookServer()];
  const attempt = (HOOK?: string) => phpmatrixWith({ cwd, env: { HOOK } }, 'nightly', '--test-notifications');
  expect([await attempt(url), await attempt()]).toMatchObject([
    { code: 0 },
    { code: 1, out: expect.stringContaining('HOOK is not set') },
  ]);
  expect([posts.length, existsSync(join(cwd, '.phpmatrix'))]).toEqual([1, false]);
});

test.each([
  ['webhooks: [{ env: "https://example.org/s3cr3t" }]', 'not the name of a variable'],
  ['webhooks: ["https://example.org/s3cr3t"]', 'phpmatrix.yml:2:'],
  ['url: "https://me:s3cr3t@example.org/"', 'with no password'],
  ['mail: { to: a@example.org }', "Add the sender's address"],
  ['mail: { from: "a@example.org\\nBcc: b@example.org", to: a@example.org }', 'one mail address'],
  ['webhooks: { env: A, format: slak }', 'slack'],
  ['keep: 0', 'phpmatrix.yml:2:'],
])('%s is refused, and no secret is repeated', async (line, words) => {
  const cwd = tempFolder({ 'phpmatrix.yml': `matrix: { php: git:master }\nnightly: { ${line} }` });
  const { code, err } = await phpmatrix(cwd, 'nightly');
  expect([code, err]).toEqual([2, expect.stringContaining(words)]);
  expect(err).not.toContain('s3cr3t');
});

test("cron's line runs the command in its folder, with the credentials, and is silent unless the matrix is invalid", () => {
  const name = `it's 100% "$HOME"`;
  const home = tempFolder({ '.config/phpmatrix/nightly.env': "HOOK='a b'" });
  const folder = writeFiles(join(home, name), { 'job.sh': 'echo "$HOOK $*"; exit "$CODE"' });
  const { files } = SCHEDULES.cron({ folder, program: ['sh', 'job.sh'], file: 'my matrix.yml', secrets: [] });
  const command = /^17 2 \* \* \* (.*)$/m.exec(Object.values(files)[0])?.[1] ?? '';
  expect(command).not.toMatch(/(?<!\\)%/);
  const printed = (CODE: string) =>
    execFileSync('sh', ['-c', command.replaceAll('\\%', '%')], {
      env: { ...process.env, HOME: home, CODE },
    }).toString();
  expect([printed('1'), printed('2')]).toEqual(['', 'a b nightly -f my matrix.yml\n']);
});

test('init --nightly github writes a workflow at the top of the repository, once', async () => {
  const root = tempFolder({ '.git/HEAD': '', 'ci/phpmatrix.yml': MATRIX });
  const init = async () => (await phpmatrix(join(root, 'ci'), 'init', '--nightly', 'github')).code;
  expect([await init(), await init()]).toEqual([0, 2]);
  const { env, steps } = parse(readFileSync(join(root, '.github/workflows/phpmatrix-nightly.yml'), 'utf8')).jobs
    .nightly;
  expect(env.MATRIX).toBe('ci/phpmatrix.yml');
  expect(steps.find(({ run }) => run?.startsWith('phpmatrix nightly')).env.HOOK).toMatch(/secrets\.HOOK/);
});

test('init --nightly starts a valid matrix where there is none', async () => {
  const cwd = tempFolder();
  expect((await phpmatrix(cwd, 'init', '--nightly', 'cron', '--php', 'git:master')).code).toBe(0);
  expect(parse(readFileSync(join(cwd, 'phpmatrix.yml'), 'utf8'))).toHaveProperty('nightly');
  expect([(await phpmatrix(cwd, 'plan')).code, existsSync(join(cwd, 'phpmatrix-nightly.cron'))]).toEqual([0, true]);
});

import { cpSync, existsSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { channelsOf } from '../../notify/deliver.js';
import { headlineOf } from '../../report/words/change-words.js';
import { tempFolder, writeFiles } from '../../testing/folders.js';
import { CONTROLS, xmlElements } from '../../testing/readers.js';
import { mailServer } from '../../testing/receivers.js';
import { cellWith, sampleNight } from '../../testing/sample-night.js';
import type { SampleCell } from '../../testing/sample-run.js';

const NO_BUILD = cellWith('missing', { status: 'error', error: { code: 'build', message: 'make failed' } });
const one = (cell: string | SampleCell) => ({ 'master-amd64': typeof cell === 'string' ? cellWith(cell) : cell });

test('each change is news once, even across nights without a build', async () => {
  const folder = tempFolder();
  const told: string[] = [];
  for (const cell of ['passed passed', NO_BUILD, NO_BUILD, 'failed passed', 'failed skipped', 'failed skipped'])
    told.push(headlineOf((await sampleNight(folder, one(cell), { keep: 1 })).night));
  expect(told).toEqual([
    ...['', 'master-amd64 did not finish', ''],
    ...['1 new failure, master-amd64 finished again', '1 test newly skipped', ''],
  ]);
});

test('old nights keep a summary, and give up their runs, reports and own builds', async () => {
  const folder = tempFolder({ 'runs/2000-mine/notes.txt': '', 'site/CNAME': '' });
  const [ids, removed]: string[][] = [[], []];
  const removeImages = async (names: readonly string[]) => removed.push(...names);
  for (const [image, how] of ['theirs cached', 'old clean', 'new clean', 'new cached', 'new cached'].map((text) =>
    text.split(' '),
  )) {
    const compile = { image, how, configure: [] } as unknown as SampleCell['compile'];
    ids.push((await sampleNight(folder, one(cellWith('passed', { compile })), { keep: 2, removeImages })).night.id);
  }
  expect(['nights', 'runs', 'site/reports'].map((name) => readdirSync(join(folder, name)))).toEqual([
    ids.map((id) => `${id}.json`),
    ['2000-mine', ...ids.slice(3)],
    ids.slice(3),
  ]);
  expect([removed, existsSync(join(folder, 'site/CNAME'))]).toEqual([['old'], true]);
});

test('a history goes on after a cache has moved it and turned its link into a copy', async () => {
  const [first, folder] = [tempFolder(), tempFolder()];
  const { night } = await sampleNight(first, one('failed'));
  rmSync(join(first, 'latest'));
  cpSync(first, folder, { recursive: true });
  cpSync(join(first, 'runs', night.id), join(folder, 'latest'), { recursive: true });
  const next = await sampleNight(folder, one('passed'));
  expect([headlineOf(next.night), next.warnings]).toEqual(['1 test fixed', []]);
  expect(readlinkSync(join(folder, 'latest'))).toBe(`runs/${next.night.id}`);
});

test('damage is reported and left alone, and a newer format stops the night', async () => {
  const folder = tempFolder();
  const { night } = await sampleNight(folder, one('failed'));
  const damage = { 'nights/cut.json': '{"format', [`runs/${night.id}/cells/master-amd64/results.jsonl`]: '' };
  writeFiles(folder, { ...damage, 'outbox.json': '{}' });
  const next = await sampleNight(folder, one('failed'));
  expect(next.warnings).toEqual(
    ['cut.json', 'starts afresh', 'outbox.json'].map((words) => expect.stringContaining(words)),
  );
  expect([headlineOf(next.night), existsSync(join(folder, 'nights/cut.json'))]).toEqual(['1 new failure', true]);
  writeFiles(folder, { 'nights/next.json': '{"format":2}' });
  await expect(sampleNight(folder, one('passed'))).rejects.toThrow('has format 2');
});

test("a test's name and output add no mail header, and stay text in the feed", async () => {
  const [folder, { url, mails }] = [tempFolder(), await mailServer()];
  const channels = channelsOf({ mail: { from: 'n@example.org', to: ['a@example.org'] } }, { PHPMATRIX_SMTP_URL: url });
  const results = [
    { test: 'a\r\nBcc: b@example.org\n<b>.phpt', status: 'failed', diff: '001+ \x00]]></pre>' } as const,
  ];
  await sampleNight(folder, one({ results }), { channels });
  expect(mails).toMatchObject([{ recipients: ['a@example.org'], subject: expect.stringContaining('Bcc: b@') }]);
  expect(mails[0].headers.has('bcc')).toBe(false);
  const feed = readFileSync(join(folder, 'site/feed.xml'), 'utf8');
  expect(feed + mails[0].text).not.toMatch(CONTROLS);
  expect(xmlElements(feed).find(({ name }) => name === 'content')?.text).toContain('\\x00]]&gt;&lt;/pre&gt;');
});

test('no badge stays green for a branch that broke, or is no longer tested', async () => {
  const folder = tempFolder();
  await sampleNight(folder, { ...one('passed'), '8.1-amd64': cellWith('passed'), '8.2-amd64': cellWith('passed') });
  await sampleNight(folder, { ...one(NO_BUILD), '8.2-amd64': cellWith('passed') });
  const words = (path: string) =>
    /<title>(.*?)</.exec(readFileSync(join(folder, `site/badges/${path}.svg`), 'utf8'))?.[1];
  expect(['status', 'master/status', '8.1/status', '8.2/status'].map(words)).toEqual([
    ...['nightly: broken', 'master: broken', '8.1: not tested', '8.2: passing'],
  ]);
});

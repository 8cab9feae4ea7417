import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { git, tempFolder } from '../../src/testing/folders.js';
import { faultsOf, openPage, PHONE } from '../support/browser.js';
import { phpmatrix } from '../support/cli.js';
import { CHANNELS, nightlyProject } from '../support/nights.js';
import { edit, realRepository } from '../support/php-source.js';
import { withTools } from '../support/tools.js';

const TEST = 'ext/standard/tests/math/hexdec.phpt';
const MATH = 'ext/standard/math.c';

test('five nights on two branches speak only when something has changed', async () => {
  const repository = tempFolder();
  git(repository, 'clone', '--quiet', '--shared', await realRepository(), '.');
  git(repository, 'branch', 'PHP-8.2');
  const commit = (subject: string, change: () => void) => {
    change();
    git(repository, 'commit', '--quiet', '--all', '--message', subject);
    return git(repository, 'rev-parse', 'HEAD');
  };
  const note = (subject: string) => commit(subject, () => appendFileSync(join(repository, 'NEWS'), `${subject}\n`));
  const matrix = `matrix: { php: [git:master, "git:PHP-8.*"], arch: [amd64, i386] }
tests: [${TEST}, ext/date/tests/002.phpt]
coverage: false
nightly:
  keep: 3
  bisect: true${CHANNELS}`;
  const { cwd, history, night, env } = await nightlyProject(
    { 'phpmatrix.yml': matrix },
    { PHPMATRIX_GIT_URL: repository },
  );
  const ran = ({ cells }) => cells.filter(({ carriedFrom }) => !carriedFrom).map(({ id }) => id);

  const green = await night();
  expect(green, green.log).toMatchObject({ code: 0, mails: [], posts: [] });
  expect(ran(green)).toEqual(['master-amd64', 'master-i386', 'PHP-8.2-amd64', 'PHP-8.2-i386']);

  const unchanged = await night();
  expect(unchanged, unchanged.log).toMatchObject({ code: 0, mails: [], posts: [] });
  expect(unchanged.cells.map(({ carriedFrom }) => carriedFrom)).toEqual(Array(4).fill(green.id));
  expect(unchanged.log).not.toMatch(/compil|configur/);

  note('Note the bases');
  const guilty = commit('Use the standard limit <!channel>', () =>
    edit(repository, MATH, 'cutoff = ZEND_LONG_MAX', 'cutoff = INT64_MAX'),
  );
  const tip = note('Note the standard limit');
  const broken = await night();
  expect([broken.code, ran(broken), broken.mails.length, broken.posts.length], broken.log).toEqual([
    ...[1, ['master-amd64', 'master-i386'], 1, 1],
  ]);
  expect(broken.mails[0].subject).toBe(`[phpmatrix] master: 1 new failure, ${TEST}`);
  for (const text of [broken.mails[0].text, broken.posts[0].body.text]) {
    expect(text).toContain(`New failure: ${TEST} in master-i386\n  It fails only where integers have 4 bytes.`);
    expect(text).toContain(`Broken by ${guilty.slice(0, 10)} Use the standard limit`);
    expect(text).toContain(`phpmatrix repro ${TEST} --php git:${tip} --mode plain --arch amd64,i386 --build default`);
  }
  expect(broken.posts[0].body.text).not.toContain('<!');

  note('Note the floats');
  const still = await night();
  expect(still, still.log).toMatchObject({ code: 1, mails: [], posts: [] });
  expect(still.comparison.stillFailing).toEqual([{ cell: 'master-i386', test: TEST, since: broken.startedAt }]);

  commit('Use our own limit again', () => edit(repository, MATH, 'cutoff = INT64_MAX', 'cutoff = ZEND_LONG_MAX'));
  const fixed = await night();
  expect(fixed, fixed.log).toMatchObject({
    code: 0,
    mails: [{ subject: `[phpmatrix] master: 1 test fixed, ${TEST}` }],
  });

  expect(readdirSync(join(history, 'runs'))).toEqual([broken.id, still.id, fixed.id]);
  expect(readlinkSync(join(history, 'latest'))).toBe(`runs/${fixed.id}`);
  expect(() => execFileSync('grep', ['-rqE', 'pa55|s3cr3t', cwd])).toThrow();
  const compared = await phpmatrix(cwd, ['compare', 'history/latest', `history/runs/${still.id}`], { env });
  expect([compared.code, compared.out]).toEqual([1, expect.stringMatching(/^1 new failure\n/)]);

  const url = pathToFileURL(join(history, 'site/index.html')).href;
  const page = await openPage(url);
  expect(await page.innerText('h1')).toContain('4 of 4 cells passed');
  await page.locator('li', { hasText: '1 new failure' }).getByRole('link').first().click();
  expect(await page.innerText('article')).toContain('Use the standard limit <!channel>');
  await page.click('article h3 a');
  await page.waitForSelector('.diff ins');
  await page.goto(`${url}#/test/${TEST}`);
  await page.waitForSelector('.timeline');
  const labels = await page.$$eval('[data-cell=master-i386] .timeline span', (all) => all.map((one) => one.title));
  expect(labels.map((label) => label.split(',')[0])).toEqual(['passed', 'failed', 'passed']);
  const routes = ['', 'nights', `night/${green.id}`, `night/${broken.id}`, 'tests', `test/${TEST}`, 'badges'];
  const faults: string[] = [];
  for (const one of [page, await openPage(url, PHONE)])
    for (const route of routes) faults.push(...(await faultsOf(one, route)));
  expect(faults).toEqual([]);
});

test('systemd accepts the units, even for a folder with an awkward name', async () => {
  const name = `it's 100% "$HOME"`;
  const cwd = join(tempFolder({ [`${name}/phpmatrix.yml`]: 'matrix: { php: git:master }' }), name);
  expect((await phpmatrix(cwd, ['init', '--nightly', 'systemd'])).code).toBe(0);
  const units = ['service', 'timer'].map((kind) => `phpmatrix-nightly.${kind}`);
  const files = Object.fromEntries(units.map((unit) => [unit, readFileSync(join(cwd, unit))]));
  const verify = `ln -s /bin/true node; sed -i 's|${process.execPath}|/tmp/node|' ${units[0]}; systemd-analyze verify ./${units.join(' ./')} 2>&1`;
  expect(await withTools(files, verify)).toBe('');
});

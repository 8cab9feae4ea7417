import { expect, test } from 'vitest';
import { tempFolder, writeFiles } from '../../src/testing/folders.js';
import { phpmatrix, phpt, resultsOf, run, start } from '../support/cli.js';
import { CHANNELS, nightlyProject } from '../support/nights.js';

const [PASS, FAIL] = [phpt('echo 1;', '1'), phpt('echo 2;', '1')];
const ONE_CELL = 'matrix: { php: debian:8.2, arch: amd64 }\ntests: t\n';

test('a lost branch, a flaky test, a second invocation and a mail server that is down stop nothing else', async () => {
  const matrix = (php: string) => `matrix: { php: [${php}], arch: amd64 }\ntests: t\nnightly:${CHANNELS}`;
  const { cwd, night, args, env, smtp } = await nightlyProject({
    'phpmatrix.yml': matrix('debian:8.2'),
    't/a.phpt': PASS,
    // Each container has its own /tmp, so this fails in company and passes alone.
    't/b.phpt': phpt('sleep(1); echo (int) file_exists("/tmp/left");', '0'),
    't/0.phpt': phpt('echo (int) touch("/tmp/left");', '1'),
  });
  const first = start(cwd, args, { env });
  await expect.poll(() => first.output.err, { timeout: 60_000 }).toContain('source');
  const second = await night();
  expect([second.code, second.log]).toEqual([3, expect.stringContaining(`is in use by process ${first.child.pid}`)]);
  const { code, out, err } = await first.ended;
  expect([code, JSON.parse(out).cells[0].counts, smtp.mails], err).toMatchObject([0, { passed: 2, warned: 1 }, []]);

  writeFiles(cwd, { 'phpmatrix.yml': matrix('debian:8.2, "git:PHP-8.*"') });
  smtp.refusals['team@example.org'] = 451;
  const lost = await night();
  expect(lost, lost.log).toMatchObject({
    ...{ code: 3, mails: [], posts: [{ body: { text: expect.stringContaining('cannot list the branches') } }] },
    cells: [{ status: 'passed', carriedFrom: JSON.parse(out).id }, { status: 'error' }],
    coverage: JSON.parse(out).coverage,
  });
  expect((await phpmatrix(cwd, ['untested', '--all'])).out).toContain('intdiv');

  smtp.refusals['team@example.org'] = 0;
  const later = await night();
  expect(later).toMatchObject({ posts: [], mails: [{ subject: '[phpmatrix] PHP-8.x-amd64 did not finish' }] });
});

test('known failures and those of a baseline do not fail a run, and any other does', async () => {
  const cwd = tempFolder({
    'phpmatrix.yml': `${ONE_CELL}coverage: false\nknownFailures: known.yml`,
    'known.yml': '- { test: t/known*, cell: "*-amd64", reason: by design }\n- { test: t/good.phpt, reason: long ago }',
    ...{ 't/known.phpt': FAIL, 't/good.phpt': PASS, 't/old.phpt': FAIL, 't/new.phpt': PASS },
  });
  const base = await run(cwd, []);
  expect([base.code, base.cells[0].counts], base.log).toMatchObject([1, { failed: 1, xfailed: 1 }]);
  expect(base.log).toContain('the known failure t/good.phpt no longer fails in 8.2-amd64');
  expect((await run(cwd, ['--baseline', base.record.id])).code).toBe(0);

  writeFiles(cwd, { 't/new.phpt': FAIL });
  const worse = await run(cwd, ['--baseline', base.record.id]);
  expect([worse.code, await resultsOf(worse, '8.2-amd64')]).toMatchObject([
    1,
    {
      't/known.phpt': { status: 'xfailed', reason: 'known failure: by design' },
      't/old.phpt': { status: 'xfailed', since: base.record.startedAt },
      't/new.phpt': { status: 'failed' },
    },
  ]);
});
